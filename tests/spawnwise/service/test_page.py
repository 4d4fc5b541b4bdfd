"""The page, in real Chromium."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

import spawnwise as sw
from spawnwise.example import FOLDER, LENGTHS, NOTICE, SPECIES
from spawnwise.status.wording import figure, finding

pytestmark = pytest.mark.usefixtures("small_model")
expect.set_options(timeout=60_000)
PHONE = {"width": 360, "height": 740}
TWO_YEARS = pd.read_csv(LENGTHS).query("year >= year.max() - 1")


@pytest.fixture
def visit(browser):
    """Open a service's page. The test fails if it throws, or asks any other host for anything."""
    page, faults = browser.new_page(), []
    page.on("pageerror", lambda fault: faults.append(fault))
    page.on("dialog", lambda dialog: faults.append(dialog))
    page.on("console", lambda said: "Security Policy" in said.text and faults.append(said.text))

    def go(client, path="/"):
        own = str(client.base_url).rstrip("/")
        elsewhere = re.compile(f"^(?!(blob:)?{re.escape(own)}/)")
        page.route(elsewhere, lambda route: (faults.append(route.request.url), route.abort()))
        page.goto(own + path)
        return page

    yield go
    page.close()
    assert not faults


def upload(page, table, name="survey.csv"):
    file = {"name": name, "mimeType": "text/csv", "buffer": table.to_csv(index=False).encode()}
    page.set_input_files("#file", file)


def tab_to(page, name):
    for _ in range(60):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.textContent.trim()") == name:
            return
    pytest.fail(f"the keyboard never reached {name}")


def attach(page, field, name, text):
    page.set_input_files(field, {"name": name, "mimeType": "", "buffer": text.encode()})


def speaks_of_the_terminal(page):
    page.evaluate("document.querySelectorAll('details').forEach((fold) => (fold.open = true))")
    return re.findall(r".*(?:--\w|champion|spawnwise \w).*", page.inner_text("body"))


def shows(page, *given, **options):
    said = finding(sw.assess(*given, **options).table.iloc[-1])
    expect(page.locator(".sentence")).to_have_text(said)


def test_the_example_by_keyboard_on_a_phone_to_its_downloads(visit, client, clipped, tmp_path):
    page, table = visit(client), sw.assess(LENGTHS, SPECIES).table
    page.set_viewport_size(PHONE)
    tab_to(page, "Try the example")
    page.keyboard.press("Enter")
    expect(page.get_by_role("img", name="Histograms of length")).to_have_count(2)
    tab_to(page, "Estimate SPR")
    page.keyboard.press("Enter")
    expect(page.locator("#result")).to_be_focused()
    expect(page.locator(".sentence")).to_have_text(finding(table.iloc[-1]))
    expect(page.locator("#report")).to_contain_text(NOTICE)
    expect(page.get_by_role("heading", name="What would reach the target")).to_be_visible()
    expect(page.get_by_role("heading", name="For the scientist")).to_be_visible()

    for label in ("Download the report", "Table (CSV)"):
        tab_to(page, label)
        with page.expect_download() as download:
            page.keyboard.press("Enter")
        download.value.save_as(tmp_path / download.value.suggested_filename)
    assert pd.read_csv(tmp_path / "hake-spr.csv")["spr"].tolist() == table["spr"].tolist()
    assert finding(table.iloc[-1]) in (tmp_path / "hake-report.html").read_text("utf-8")

    assert not speaks_of_the_terminal(page) and not clipped(page)
    page.get_by_label("Limit", exact=True).fill("0.2")
    expect(page.locator(".sentence")).to_contain_text("under the limit of 0.20")
    expect(page.get_by_label("Limit", exact=True)).to_be_focused()
    expect(page.locator("#brief")).to_be_in_viewport()
    unlabelled = "[...document.querySelectorAll('input, select')].filter(e => !e.labels.length)"
    assert page.evaluate(f"{unlabelled}.length") == 0


def test_an_error_appears_beside_its_cause_and_keeps_what_was_entered(visit, client):
    page = visit(client)
    page.click("#estimate")
    expect(page.locator("#file-error")).to_contain_text("Choose a file")
    upload(page, TWO_YEARS.assign(count=-1))
    expect(page.locator("#file-error")).to_contain_text("survey.csv")
    in_mm = TWO_YEARS.assign(length=10 * TWO_YEARS["length"])
    upload(page, pd.concat([in_mm.assign(species="Hake"), TWO_YEARS.assign(species="Ling")]))
    page.locator("#file-error").get_by_role("link", name="Only rows where").first.click()
    expect(page.get_by_label("Only rows where")).to_be_focused()
    assert not speaks_of_the_terminal(page)
    page.get_by_label("Only rows where").fill('"species=Hake"; year>=2000')
    page.keyboard.press("Tab")
    expect(page.locator("#read svg").first).to_be_visible()

    typed = {"Name": "Hake", "Linf (cm)": "80", "K (per year)": "0,18", "M (per year)": "0.27"}
    for label, text in (typed | {"L50 (cm)": "400", "L95 (cm)": "48"}).items():
        page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")
    l50 = page.get_by_label("L50 (cm)", exact=True)
    expect(l50).to_have_accessible_description(re.compile("at or above linf"))
    expect(l50).to_be_focused()
    l50.fill("40")
    page.keyboard.press("Enter")
    expect(page.locator("#file-error")).to_contain_text("mm")
    assert l50.get_attribute("aria-invalid") is None
    assert {label: page.get_by_label(label, exact=True).input_value() for label in typed} == typed

    page.get_by_label("Unit", exact=True).select_option("mm")
    page.click("#estimate")
    shows(page, TWO_YEARS, SPECIES)


def test_each_answer_and_each_value_updates_the_result_and_registers_nothing(
    visit, client, general_model
):
    page, versions = visit(client), len(sw.list_models())
    upload(page, TWO_YEARS)
    attach(page, "#species", "hake.toml", SPECIES.read_text("utf-8"))
    expect(page.get_by_label("Linf (cm)")).to_have_value("80")
    page.click("#estimate")
    expect(page.locator(".answers")).to_contain_text("more fishing than ten years ago")
    page.get_by_label("Is there more fishing than ten years ago?").select_option(label="More")
    shows(page, TWO_YEARS, SPECIES, effort="rising")
    page.get_by_label("Can the largest fish escape the gear?").select_option(label="No")
    page.get_by_label("Which sexes were measured?").select_option(label="Only females")
    page.get_by_label("Linf (cm)").fill("9")
    expect(page.locator("#brief")).to_contain_text("No result")
    expect(page.get_by_label("Linf (cm)")).to_be_focused()
    for label, text in {"Linf (cm)": "90", "K (per year)": "", "M (per year)": ""}.items():
        page.get_by_label(label).fill(text)
    page.get_by_label("M/K", exact=True).fill("1,2")
    attach(page, "#catch", "catch.csv", (FOLDER / "catch.csv").read_text("utf-8"))
    page.get_by_label("It goes back to when fishing began").check()
    page.get_by_label("with hindsight").check()
    stated = {"mk": 1.2, "l50": 40, "l95": 48, "sexes": "females", "gear": {"shape": "flat-topped"}}
    history = {"effort": "rising", "catch": FOLDER / "catch.csv", "catch_from_start": True}
    shows(page, TWO_YEARS, model=general_model(sw.Species("Hake", 90, **stated)), **history)
    expect(page.locator(".science")).to_contain_text("later years included")
    assert len(sw.list_models()) == versions and not speaks_of_the_terminal(page)


def test_a_table_of_species_scores_a_whole_survey(visit, client, clipped):
    page, last = visit(client), TWO_YEARS.query("year == year.max()")
    page.set_viewport_size(PHONE)
    halved = last.assign(species="Whiting", length=last["length"] / 2)
    upload(page, pd.concat([last.assign(species="Hake"), halved, last.assign(species="Ling")]))
    rows = "species,linf,k,m,l50,l95\nHake,80,0.18,0.27,40,48\nWhiting,45,0.3,0.4,20,24\n"
    attach(page, "#species", "table.csv", rows)
    expect(page.locator("#read h3")).to_have_count(3)
    expect(page.get_by_label("Linf (cm)")).to_be_hidden()
    page.click("#estimate")
    hake = page.locator(".survey tr", has_text="Hake").locator("strong")
    expect(hake).to_have_text(figure(sw.assess(last, SPECIES).table["spr"].item(), 0.3, 0.4))
    expect(page.locator(".survey tr", has_text="Ling")).to_contain_text("Could not be scored")
    page.click("#more")
    expect(page.locator(".manager h2")).to_have_text(["Hake", "Whiting"])
    assert not clipped(page) and not speaks_of_the_terminal(page)


def test_the_language_is_the_browsers_and_the_menu_changes_it_in_place(browser, client, clipped):
    with browser.new_context(locale="fr-FR", viewport=PHONE) as context:
        page = context.new_page()
        page.goto(str(client.base_url))
        upload(page, TWO_YEARS)
        attach(page, "#species", "hake.toml", SPECIES.read_text("utf-8"))
        expect(page.get_by_label("K (par an)")).to_have_value("0.18")
        page.get_by_role("button", name="Estimer le SPR").click()
        expect(page.locator(".sentence")).to_contain_text("pour une cible de 0,40")
        assert not speaks_of_the_terminal(page) and not clipped(page)
        page.get_by_label("Langue").select_option(label="中文")
        expect(page.locator(".sentence")).to_contain_text("目标为 0.40")
        expect(page.get_by_label("K（每年）")).to_have_value("0.18")
        assert page.get_attribute("html", "lang") == "zh-Hans"


def test_a_life_history_is_borrowed_with_its_cautions(visit, client):
    page = visit(client)
    page.click("#borrowing > summary")
    page.get_by_label("Genus and species").fill("Lutjanus gibbus")
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Download FishLife")).to_be_visible()
    attach(page, "[id='borrow.fishlife']", "FishBase.rda", "a saved web page")
    expect(page.locator("[id='borrow.fishlife-error']")).to_contain_text("checksum")
    page.get_by_label("Family", exact=True).select_option("Lutjanidae")
    largest = page.get_by_label("Largest length")
    largest.fill("850")
    page.click("#prior")
    expect(largest).to_have_accessible_description(re.compile(r"Check that it is in cm\.$"))
    largest.fill("85")
    page.click("#prior")
    linf = sw.species_prior("Lutjanidae", 85).linf
    expect(page.get_by_label("Linf (cm)")).to_have_value(f"{linf:g}")
    expect(page.locator("#species-cautions")).to_contain_text("Linf is too low")
    assert not speaks_of_the_terminal(page)


def test_a_dropped_file_keeps_its_names_as_text_and_a_model_comes_from_the_registry(
    visit, client, clipped
):
    page, name = visit(client, "/#models"), "<img src=x onerror=alert(1)>渤海"
    page.set_viewport_size(PHONE)
    card = page.locator("#registry .card", has=page.get_by_role("heading", name="hake", exact=True))
    card.locator("summary").click()
    expect(card).to_contain_text("Linf 80 cm")
    assert not clipped(page) and "champion" not in page.inner_text("body")
    card.get_by_role("button", name="Use hake/1", exact=True).click()
    expect(page.get_by_label("Linf (cm)")).to_have_value("80")

    dropped = page.evaluate_handle(
        """([name, text]) => {
            const dropped = new DataTransfer();
            dropped.items.add(new File([text], name));
            return dropped;
        }""",
        [f"{name}.csv", TWO_YEARS.assign(bay=name).to_csv(index=False)],
    )
    page.dispatch_event("#drop", "drop", {"dataTransfer": dropped})
    page.locator("#reading > summary").click()
    page.get_by_label("Stock column").fill("bay")
    page.keyboard.press("Enter")
    expect(page.locator("#read h3")).to_have_text(name)
    expect(page.locator("#report h1")).to_contain_text(name)
    expect(page.locator("#report pre")).to_contain_text("--model hake/1 --by bay")
    assert page.locator("img").count() == 0


def test_a_species_out_of_range_is_trained_while_predictions_flow(visit, start, own_store, survey):
    client = start(stocks=100)
    page = visit(client)
    upload(page, TWO_YEARS)
    text = SPECIES.read_text("utf-8").replace("Hake", "Merluza ñ").replace("0.18", "0.05")
    page.set_input_files("#species", {"name": "m.toml", "mimeType": "", "buffer": text.encode()})
    expect(page.get_by_label("K (per year)")).to_have_value("0.05")
    page.click("#estimate")
    expect(page.locator("#stage")).to_contain_text("Simulating", timeout=120_000)
    assert client.post("/v1/predict", data={"model": "hake"}, files=survey).is_success
    assert client.get("/v1/trainings").json()["trainings"][0]["state"] == "running"
    expect(page.locator("#report h1")).to_have_text("Merluza ñ", timeout=300_000)
    expect(page.locator("#trained-note")).to_contain_text("default")
    expect(page.locator("#known")).to_contain_text("merluza-ñ")
    answer = client.post("/v1/predict", data={"species": text}, files=survey).json()
    assert answer["results"][0]["model"] == "merluza-ñ/1"


def test_behind_a_token_a_training_can_be_cancelled_and_a_large_file_is_refused(
    visit, start, pretend
):
    page = visit(start(pretend, token="a-token-made-for-this-test", upload_bytes=50_000))
    page.get_by_label("Token").fill("不对")
    page.keyboard.press("Enter")
    expect(page.locator("#token-error")).to_contain_text("not the token")
    page.get_by_label("Token").fill("a-token-made-for-this-test")
    page.keyboard.press("Enter")
    upload(page, pd.concat([TWO_YEARS] * 200))
    expect(page.locator("#file-error")).to_contain_text("0.05 MB")

    upload(page, TWO_YEARS.assign(length=TWO_YEARS["length"] / 4))
    page.get_by_label("Pick one").select_option(label="Pampus argenteus")
    expect(page.get_by_label("Linf (cm)")).to_have_value("30.4")
    page.get_by_label("Name").fill("slow pomfret")
    page.get_by_label("K (per year)").fill("0.05")
    page.click("#estimate")
    expect(page.locator("#progress")).to_have_js_property("value", 0.25)
    page.click("#cancel")
    expect(page.locator("#estimate-error")).to_contain_text("cancelled")
    expect(page.get_by_label("Name")).to_have_value("slow pomfret")


def test_the_api_docs_work_offline(visit, client):
    page = visit(client, "/docs")
    operation = page.locator(".opblock", has_text="/v1/predict")
    operation.locator(".opblock-summary-control").click()
    operation.get_by_role("button", name="Try it out").click()
    operation.locator("[data-property-name=file] input[type=file]").set_input_files(LENGTHS)
    operation.locator("[data-property-name=model] input[type=text]").fill("hake")
    # Swagger UI takes in a typed value only after a pause.
    page.wait_for_timeout(600)
    operation.get_by_role("button", name="Execute").click()
    expect(operation.locator(".live-responses-table")).to_contain_text("p_below_limit")
