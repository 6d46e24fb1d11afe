"""The problem, its bounds and the starting memory in the settings panel. No edit is dropped."""

from playwright.sync_api import expect


def paste(tab, label, text):
    tab.field(label).click()
    tab.page.evaluate("(text) => navigator.clipboard.writeText(text)", text)
    tab.page.keyboard.press("Control+V")


def test_a_problem_is_found_by_kind_by_name_and_by_what_else_it_is_called(play):
    tab = play("?problem=himmelblau&ni=50&gn=20")
    menu, options = tab.field("Problem"), tab.page.locator(".hs-menu [role=option]")
    menu.click()
    tab.page.locator(".hs-menu-heading", has_text="Constrained").click()
    expect(menu).to_have_attribute("aria-expanded", "true")
    menu.fill("applications")
    expect(options).to_have_count(4)
    for words, title in {
        "buche": "Büche-Rastrigin",
        "TSP": "Shortest tour",
        "traveling salesman problem": "Shortest tour",
        "water": "Pipe network",
        "economic": "Power dispatch",
        "binary": "Knapsack",
        "Rosenbrock's banana function": "Rosenbrock",
    }.items():
        menu.fill(words)
        expect(options.and_(tab.page.locator('[aria-selected="true"]'))).to_contain_text(title)
    menu.fill("no such thing")
    menu.press("Enter")
    menu.press("Escape")
    expect(menu).to_have_value("Himmelblau")
    menu.fill("griewank")
    menu.press("Enter")
    tab.wait_for_query("problem", "griewank")


def test_a_pasted_memory_is_the_first_memory_and_outlasts_a_visit_to_another_problem(play):
    tab = play("?problem=rastrigin&hms=3&ni=50&gn=0")
    run = tab.run
    tab.unfold("Starting memory")
    paste(tab, "Members", "1\t3\t2\n2\t-1.5\t4\n3\t0\t0")
    tab.page.keyboard.press("Control+Enter")
    tab.wait_for_other_run(run)
    assert sorted(tab.marks("member").round(2).tolist()) == [[-1.5, 4], [0, 0], [3, 2]]
    tab.sees("Read as 3 members: (3, 2), (-1.5, 4), (0, 0)")
    tab.sees("The first column counts the rows")
    run = tab.run
    for leave, come_back in [
        (
            lambda: tab.choose("Problem", "Knapsack (20-D)"),
            lambda: tab.choose("Problem", "Rastrigin"),
        ),
        (lambda: tab.choose("Problem", "Griewank"), lambda: tab.choose("Problem", "Rastrigin")),
        (lambda: tab.type("Dimension", 3), lambda: tab.type("Dimension", 2)),
    ]:
        leave()
        tab.wait_for_other_run(run)
        expect(tab.field("Members")).to_have_value("")
        come_back()
        expect(tab.player).to_have_attribute("data-run", run)
    tab.type("Members", "5\t3\t2")
    expect(tab.alert).to_contain_text("has 3 values")
    tab.click("Undo")
    expect(tab.field("Members")).to_have_value("3, 2\n-1.5, 4\n0, 0")
    assert tab.run == run


def test_a_formula_gets_visible_bounds_and_a_bw_of_its_own_and_each_problem_keeps_its_edits(play):
    tab = play("?problem=himmelblau&bw=2:0.01&ni=50&gn=5")
    tab.choose("Problem", "Your own formula…")
    tab.wait_for_query("bw", "exponential:5%:0.001%")
    expect(tab.field("Lower bound")).to_be_visible()
    assert tab.query["bounds"] == "-5:5"
    tab.type("Formula", "x^2 + y")
    tab.type("Upper bound", 7)
    tab.wait_for_query("bounds", "-5:7")
    tab.type("bw start value", "9%")
    tab.wait_for_query("bw", "exponential:9%:0.001%")
    tab.choose("Problem", "Himmelblau")
    tab.wait_for_query("bw", "exponential:2:0.01")
    tab.choose("Problem", "Your own formula…")
    tab.wait_for_query("bw", "exponential:9%:0.001%")
    assert (tab.query["formula"], tab.query["bounds"]) == ("x^2 + y", "-5:7")


def test_cells_are_pasted_into_the_bounds_or_refused_whole(play):
    tab = play("?problem=sphere&ni=50")
    tab.unfold("Bounds, shift and goal")
    paste(tab, "Lower bound", "1\t2\n3\t4\n5\t6\n")
    expect(tab.alert).to_contain_text("You copied 3 × 2 cells")
    paste(tab, "Lower bound", "1\t2\n3\t4\n")
    expect(tab.field("Upper bound of x₂")).to_have_value("4")
    expect(tab.alert).to_have_count(0)
    tab.choose("Kind of x₂", "stepped")
    tab.wait_for_query("bounds", "1:2")
    expect(tab.field("Step of x₂")).to_have_value("0.5")
    alike = tab.page.get_by_label("The same for every variable")
    alike.check()
    expect(tab.field("Upper bound")).to_have_value("2")
    alike.uncheck()
    expect(tab.field("Step of x₂")).to_have_value("0.5")


def test_chosen_numbers_and_an_hmcr_schedule_go_along_to_every_variant_that_can_take_them(play):
    tab = play("?problem=sphere&ni=50&hms=20&hmcr=0.5:0.99")
    tab.choose("Variant", "SGHS")
    tab.sees("Your HMCR does not suit SGHS")
    tab.choose("Variant", "HS")
    tab.wait_for_query("algorithm", "hs")
    assert (tab.query["hms"], tab.query["hmcr"]) == ("20", "linear:0.5:0.99")
    tab.type("HMS (memory size)", 5)  # the published value, which is a choice too
    tab.wait_for_query("hms", "5")
    tab.choose("Variant", "IHS")
    tab.wait_for_query("algorithm", "ihs")
    assert (tab.query["hms"], tab.query["hmcr"]) == ("5", "linear:0.5:0.99")


def test_tune_keeps_the_users_pin_and_its_undo_returns_to_the_start(play):
    tab = play("problem=sphere&ni=150&bw=10:0.1&gn=150&hms=4")
    tab.click("Pin this run")
    tab.type("HMS (memory size)", 5)
    tab.wait_for_query("hms", "5")
    start = tab.run
    tab.click("Tune")
    tab.sees("Your pinned run stays")
    tab.click("New seed")
    tab.settle()
    seed = tab.field("Seed").input_value()
    tab.click("Hold HMS")
    undo = tab.page.locator(".hs-tuner").get_by_role("button", name="Undo")
    expect(undo).to_be_visible()
    tab.wait_for_query("hms", "5")
    tab.wait_for_query("seed", seed)
    assert tab.query["pin.hms"] == "4"
    undo.click()
    expect(tab.player).to_have_attribute("data-run", start)


def test_ni_returns_after_a_rival_has_played_beside_the_pinned_run(play):
    tab = play("?problem=sphere&ni=100&hms=10&gn=5")
    tab.click("Pin this run")
    tab.choose("Variant", "SA")
    tab.sees("Both runs get the pinned run's evaluations")
    tab.settle()
    tab.choose("Variant", "IHS")
    tab.wait_for_query("algorithm", "ihs")
    expect(tab.field("NI (improvisations)")).to_have_value("100")


def test_the_picture_says_that_it_is_not_of_a_refused_formula(play):
    tab = play("?v=2&formula=x%2By&bounds=0:1&ni=20&gn=5")
    banner = tab.page.locator(".hs-player .hs-banner")
    tab.type("Formula", "a + b")
    expect(banner).to_contain_text("Not applied")
    tab.type("Formula", "x - y")
    expect(banner).to_have_count(0)


def test_a_box_of_several_lines_shows_all_of_them(play):
    tab = play("v=2&formula=x*y&bounds=0:1&ni=5&gn=0")
    (box := tab.field("Constraints")).fill("x + y <= 1\nx <= 0.9\ny <= 0.8")
    assert box.evaluate("(node) => node.scrollHeight <= node.clientHeight")
