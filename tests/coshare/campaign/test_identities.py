"""Which account a login belongs to, in both stores."""

from coshare.campaign.core.edit import commit
from coshare.campaign.core.identities import Identity, bind, identities, identity_of, release
from coshare.campaign.core.log import Action
from tests.coshare.campaign.support import ANNA

ADA = Identity("ada", "https://id.invalid", "1")


def test_a_login_is_bound_to_an_issuer_and_a_subject_without_an_entry_in_the_log(store):
    assert [bind(store, ADA), bind(store, ADA)] == ["new", "known"]
    revision = store.revision()
    for other in Identity("ada", ADA.issuer, "2"), Identity("ada", "https://other.invalid", "1"):
        assert bind(store, other) == "taken"
    assert (identity_of(store, "Ada"), identities(store)) == (ADA, [ADA])
    assert (store.revision(), store.snapshot().office.log) == (revision, frozenset())


def test_a_released_login_leaves_nothing_behind(store):
    def remove(edit):
        edit.log(ANNA, Action("compute"))
        return release(edit, "ADA")

    bind(store, ADA)
    assert [commit(store, remove), commit(store, remove)] == [True, False]
    assert not [name for name in store.archive_names() if name.startswith("identity")]
    assert bind(store, Identity("ada", ADA.issuer, "2")) == "new"
