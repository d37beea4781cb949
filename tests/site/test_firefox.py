"""The main things that a reader does, in Firefox.

Playwright cannot drive a stock Firefox, so these tests use Mozilla's Marionette.
"""

import json
import os
import shutil
import subprocess
import warnings

import pytest
from lab_driver import OVERFLOW, SITE

# It imports telnetlib, which Python has deprecated.
with warnings.catch_warnings(action="ignore"):
    from marionette_driver import By, Wait
    from marionette_driver.keys import Keys
    from marionette_driver.marionette import Marionette

# This only ends a hang, in seconds.
PATIENCE = 180
PREFERENCES = {
    # Any free port will do. Firefox writes its number into the profile.
    "marionette.port": 0,
    # Marionette turns off updates and most reports. These leave no way to call out at all.
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "datareporting.healthreport.uploadEnabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "app.normandy.enabled": False,
    "app.shield.optoutstudies.enabled": False,
    "messaging-system.rsexperimentloader.enabled": False,
    "nimbus.rollouts.enabled": False,
    # It would also let a local file read others, which a reader's Firefox does not.
    "security.fileuri.strict_origin_policy": True,
}


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    executable = shutil.which("firefox-esr") or shutil.which("firefox")
    if executable is None:
        pytest.fail("these tests need firefox on the PATH")
    profile = tmp_path_factory.mktemp("firefox")
    lines = (f'user_pref("{name}", {json.dumps(value)});\n' for name, value in PREFERENCES.items())
    (profile / "user.js").write_text("".join(lines))
    command = [executable, "--headless", "--marionette", "--no-remote", "--profile", profile]
    screen = {"MOZ_HEADLESS_WIDTH": "1280", "MOZ_HEADLESS_HEIGHT": "720", "HOME": str(profile)}
    with subprocess.Popen(command, env=os.environ | screen) as process:
        try:
            announced = profile / "MarionetteActivePort"
            port = Wait(None, PATIENCE).until(
                lambda _: announced.exists() and announced.read_text()
            )
            client = Marionette("127.0.0.1", port=int(port))
            client.start_session(timeout=PATIENCE)
            client.timeout.implicit = client.timeout.script = PATIENCE
            yield client
            client.delete_session()
        finally:
            process.terminate()


def find(firefox, selector):
    element = firefox.find_element(By.CSS_SELECTOR, selector)
    run(firefox, "e => e.scrollIntoView({block: 'center', behavior: 'instant'})", element)
    return element


def run(firefox, function, *arguments):
    return firefox.execute_script(f"return ({function})(...arguments)", arguments, sandbox=None)


def wait_for(firefox, condition):
    Wait(firefox, PATIENCE).until(
        lambda _: run(firefox, f"() => !!({condition})"), message=condition
    )


def readout(firefox):
    find(firefox, ".lab canvas")
    return firefox.find_element(By.CSS_SELECTOR, ".lab[aria-busy=false] .lab-readout").text


def test_a_lab_draws_undoes_and_survives_a_reload_and_back(firefox):
    firefox.navigate((SITE / "playground.html").as_uri() + "?second=FBP&object=nothing")
    empty = readout(firefox)
    canvas = find(firefox, ".lab canvas")
    mouse = firefox.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})
    mouse.pointer_move(-40, 0, origin=canvas).pointer_down()
    mouse.pointer_move(40, 20, origin=canvas).pointer_up().perform()
    drawn = readout(firefox)
    assert drawn != empty
    canvas.send_keys(Keys.CONTROL, "z")
    assert readout(firefox) == empty
    find(firefox, ".lab-bar button:nth-child(2)").click()
    assert readout(firefox) == drawn
    firefox.refresh()
    assert readout(firefox) == drawn
    firefox.navigate((SITE / "index.html").as_uri())
    firefox.go_back()
    assert readout(firefox) == drawn

    find(firefox, ".full-screen-button").click()
    wait_for(firefox, "document.fullscreenElement && innerHeight === 720")
    assert run(firefox, OVERFLOW, find(firefox, ".lab")) == []
    find(firefox, ".full-screen-button").click()
    wait_for(firefox, "!document.fullscreenElement")


def test_a_lab_reads_a_picture(firefox, tmp_path):
    firefox.navigate((SITE / "playground.html").as_uri() + "?second=FBP&object=nothing")
    ink = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 4 2"><circle r="2"/></svg>'
    (tmp_path / "ink.svg").write_text(ink)
    find(firefox, ".lab [type=file]").send_keys(str(tmp_path / "ink.svg"))
    wait_for(firefox, "document.querySelector('.lab select').value === 'your drawing'")
    assert readout(firefox).startswith("Errors: FBP")


def test_a_lesson_has_its_equations_and_its_explorer_and_folds_work(firefox):
    firefox.navigate((SITE / "01-radon-transform.html").as_uri())
    wait_for(firefox, "!document.querySelector('.math:not(:has(mjx-container))')")
    assert find(firefox, "div.math mjx-math").rect["height"] > 10
    assert not run(firefox, "() => document.querySelector('mjx-merror')")

    picture = find(firefox, ".explorer img")
    before = picture.get_attribute("src")
    find(firefox, ".explorer input").send_keys(Keys.ARROW_RIGHT)
    assert picture.get_attribute("src") != before

    fold = find(firefox, ".self-check details")
    closed = fold.rect["height"]
    find(firefox, ".self-check summary").click()
    Wait(firefox, PATIENCE).until(lambda _: fold.rect["height"] > closed)
