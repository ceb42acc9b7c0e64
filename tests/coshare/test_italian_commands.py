"""Commands in Italian: how the language is chosen, and that no English is left in their prose."""

import re
import shlex
from contextlib import chdir
from pathlib import Path

import pytest
from typer.testing import CliRunner

from coshare.cli import app
from coshare.messages import catalogue, say
from scripts.cli_reference import commands
from tests.support.commands import invoke, spawn

FILES = {
    "dati/researchers.csv": (
        "id,nome,department,quota\n"
        "R1,Anna Rossi,Fisica,1\nR2,Bruno Verdi,Fisica,1\nR3,Carla Neri,Chimica,2\n"
        "R4,Dario Gallo,Chimica,1\n"
    ),
    "dati/publications.csv": "id,score,colore\nP1,1,blu\nP2,0.7,blu\nP3,0.4,blu\nP4,0.1,blu\n",
    "dati/authorships.csv": (
        "researcher_id,publication_id\nR1,P1\nR2,P1\nR1,P2\nR2,P3\nR2,P4\nR3,P2\n"
    ),
    "scopus.csv": (
        "Authors,Author full names,Author(s) ID,Title,Year,Source title,EID,score\n"
        'Neri C.,"Neri, Carla (77)",77,Sui cristalli,2021,Rivista,2-s2.0-1,0.4\n'
    ),
    "errato.csv": "researcher_id,publication_id,score\n"
    + "".join(f"R1,Q{number},boh\n" for number in range(5)),
    "debole.csv": "publication_id,researcher_id\nP4,R2\n",
    "illecito.csv": "publication_id,researcher_id\nP3,R1\n",
}
CAMPAIGN = [
    "import dati --dry-run",
    "import dati",
    "import scopus.csv",
    "status --runs 0",
    "log --last 1",
    "matches",
    "matches --out abbinamenti.csv",
    "matches --accept-unambiguous --status all",
    "select --out selezione",
    "decide pin P4 R2 --by Ufficio --note richiesta",
    "decide exclude P2 --by Ufficio",
    "decide grade P3 0.7 --by Ufficio",
    "decide list",
    "decide lift P4 --by Ufficio",
    "log",
    "check debole.csv",
    "check illecito.csv",
    "compute",
    "compute --workers 1",
    "status",
    "export --out tabelle",
    "report --out rapporto --explain R1",
    "report --out pubblico --public --min-group 2",
    "explain R1 --without P1",
    "share --department all --by Ufficio",
    "show-run 1",
    "assume",
    "review add P3 Elevato+ --reviewer Lettore --by Ufficio",
    "review chances P4 Elevato=0,5 Discreto=0,5 --by Ufficio",
    "assume hit_rate=0.7 correlation=0.2 --by Ufficio",
    "assume --out ipotesi.csv",
    "review list",
    "review next",
    "compute --seed 1",
    "status --runs 1",
    "correct publication P3 awarded=Elevato --by Ufficio",
    "hindsight --out bilancio",
    "assume --from-awarded --by Ufficio",
    "review withdraw P3 --reviewer Lettore --by Ufficio",
    "review chances P4 --clear --by Ufficio",
    "correct publication P3 awarded= --by Ufficio",
    "assume --reset --by Ufficio",
    "run dati --out tutto --force --rules vqr-2020-2024",
]
MISTAKES = [
    "import errato.csv --problems problemi.csv",
    "import dati --years ieri",
    "import assente.csv",
    "compute",
    "compute --epsilon 2",
    "import dati --rules ignote",
    "export",
    "share --with-values",
    "explain",
    "status --runs tre",
    "status --run 3",
    "status --colore",
    "status --store",
    "status uno",
    "decide fissa P1",
    "calcola",
]

# What stays as it is in any language: commands, quoted values, flags, paths, ids and columns.
VERBATIM = re.compile(
    r"^  coshare .*#|`[^`]*`|(?<!\w)'[^'\n]*'|--[\w-]+|\S*\w[./_\d]\w\S*|\b(?:id|name|score|"
    r"department|quota|year|title|auto)\b",
    re.MULTILINE,
)


def vocabulary(text):
    return set(re.findall(r"[^\W\d_]{2,}", text.lower()))


def catalogue_vocabulary(language):
    return vocabulary(re.sub(r"{[^}|]*}", " ", " ".join(map(str, catalogue(language).values()))))


def english_in(text):
    english = catalogue_vocabulary("en") - catalogue_vocabulary("it")
    english |= {"the", "of", "is", "and", "for", "with", "to", "under", "points", "row"}
    return vocabulary(VERBATIM.sub(" ", text)) & english


def write_files(folder):
    for name, content in FILES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(content)


@pytest.fixture(autouse=True)
def _among_the_files(tmp_path, monkeypatch):
    write_files(tmp_path)
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    """The result of each command of one campaign, all run with `--lang it`."""
    folder = tmp_path_factory.mktemp("campagna")
    write_files(folder)
    with chdir(folder):
        return {
            line: CliRunner().invoke(app, [*line.split(), "--lang", "it"], catch_exceptions=False)
            for line in CAMPAIGN
        }


@pytest.mark.parametrize("line", CAMPAIGN)
def test_a_campaign_is_told_without_english(campaign, line):
    result = campaign[line]
    assert result.exit_code == (2 if line == "check illecito.csv" else 0), result.output
    prose = result.stderr if line.startswith("share") else result.output  # its links are CSV
    assert prose
    assert not english_in(prose), prose


@pytest.mark.parametrize("line", MISTAKES)
def test_a_mistake_is_told_without_english(line):
    ended = spawn(*line.split(), "--lang", "it")
    assert ended.returncode == 2
    assert "Errore: " in ended.stderr
    assert not english_in(ended.stderr), ended.stderr


def test_the_search_for_english_finds_it():
    assert english_in(invoke("import", "dati")) >= {"added"}


def test_numbers_have_italian_marks(campaign):
    assert re.search(r"punteggio totale di \d,\d ", campaign["compute"].stdout)


def test_every_command_takes_the_flag():
    for name, command in commands().items():
        assert [flag for each in command.params for flag in each.opts].count("--lang") == 1, name


@pytest.mark.parametrize(
    ("line", "variables", "setting", "expected"),
    [
        ("decide list", {}, None, "en"),
        ("decide list --lang it", {}, None, "it"),
        ("decide --lang it list", {}, None, "it"),
        ("--lang it decide list", {}, None, "it"),
        ("--lang it decide list --lang en", {}, None, "en"),
        ("decide list --lang en", {"COSHARE_LANG": "it"}, "it", "en"),
        ("decide list", {"COSHARE_LANG": "it", "COSHARE_REPORT__LANG": "en"}, "en", "it"),
        ("decide list", {"COSHARE_REPORT__LANG": "en"}, "it", "en"),
        ("decide list", {"COSHARE_REPORT__LANG": "it"}, None, "it"),
        ("decide list", {}, "it", "it"),
    ],
)
def test_the_flag_beats_the_variable_which_beats_the_setting(
    line, variables, setting, expected, monkeypatch
):
    invoke("import", "dati", "--lang", "it")  # which must not outlast its command
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    if setting:
        Path("coshare.toml").write_text(f'[report]\nlang = "{setting}"\n')
    assert invoke(*line.split()) == say(expected, "cli.decide.none") + "\n"


def test_a_bad_setting_is_told_in_the_language_that_its_file_sets():
    Path("coshare.toml").write_text('epsilon = 2\n[report]\nlang = "it"\n')
    assert spawn("status").stderr.startswith("Errore: ")


def test_an_unknown_language_is_refused():
    ended = spawn("import", "dati", "--lang", "de")
    assert (ended.returncode, Path("coshare.db").exists()) == (2, False)
    assert "'it'" in ended.stderr


def test_one_flag_governs_the_pages_and_the_steps_suggested():
    printed = CliRunner().invoke(app, shlex.split("--lang it run dati --out out")).stderr
    assert 'lang="it"' in Path("out/index.html").read_text("utf-8")
    assert "coshare serve --lang it " in printed


def test_output_for_programs_is_the_same_in_either_language():
    invoke("run", "dati", "--out", "out")
    invoke("decide", "pin", "P4")
    for line in (
        "log --csv",
        "explain R1 --format json",
        "explain R1 --format csv",
        "query 'MATCH (r:Researcher) RETURN r.shapley ORDER BY r.id'",
    ):
        arguments = shlex.split(line)
        assert invoke(*arguments, "--lang", "it") == invoke(*arguments)
