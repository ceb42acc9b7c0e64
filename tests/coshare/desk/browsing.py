"""Ways to use the desk in a real Chromium."""

from tests.coshare.service.support import TOKEN


def press(page, name):
    page.get_by_role("button", name=name).first.click()
    page.wait_for_load_state()


def follow(page, name):
    page.get_by_role("link", name=name).first.click()
    page.wait_for_load_state()


def sign_in(page, http):
    """By keyboard alone."""
    page.goto(str(http.base_url.join("/desk")))
    page.get_by_label("Your name").focus()
    page.keyboard.type("Vera")
    page.keyboard.press("Tab")
    page.keyboard.type(TOKEN)
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Sign out").wait_for()


def drop(page, files):
    """Upload files, given as text or bytes by their names, and wait for their preview."""
    follow(page, "Upload")
    page.locator("[type=file]").set_input_files(
        [
            {
                "name": name,
                "mimeType": "text/csv",
                "buffer": it if type(it) is bytes else it.encode(),
            }
            for name, it in files.items()
        ]
    )
    page.locator("form:has([type=file]) button").click()
    page.wait_for_load_state()


def take(page, files):
    drop(page, files)
    press(page, "Confirm the import")
