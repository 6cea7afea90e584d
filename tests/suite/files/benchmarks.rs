//! Benchmark formats, on files small enough to price by hand.

use crate::support::Sandbox;

fn cost_of_opening(problem: &str, text: &str, open: &str, settings: &str) -> f64 {
    let sandbox = Sandbox::new();
    sandbox.write("instance", text).write("s.json", format!(r#"{{"open": [{open}]}}"#));
    let ran = sandbox.run(&format!("verify {problem} instance s.json {settings}")).exits(0);
    ran.stdout.lines().next().unwrap().strip_prefix("valid: cost ").unwrap().parse().unwrap()
}

#[test]
fn the_last_cost_of_a_repeated_edge_counts() {
    assert_eq!(cost_of_opening("k-median", " 3 3 1\r\n1 2 4\r\n2 3 1\r\n2 1 6\r\n", "0", ""), 13.0);
}

#[test]
fn both_facility_location_formats_give_the_same_table() {
    let cap = "2 3\ncapacity 10.\ncapacity 20.\n7\n1 2\n7\n30\n4\n7 5 60\n";
    for text in [cap, "FILE: x\n2 3 0\n1 10 1 30 5\n2 20 2 4 60\n"] {
        assert_eq!(
            ["0", "1", "0, 1"].map(|open| cost_of_opening("ufl", text, open, "")),
            [46.0, 86.0, 40.0]
        );
    }
}

#[test]
fn each_distance_type_has_its_own_rounding() {
    for (kind, second, setting, expected) in [
        ("EUC_2D", "1.5 2", "", 3.0),
        ("EUC_2D", "1.5 2", "--set rounding=floor", 2.0),
        ("EUC_2D", "1.5 2", "--set rounding=none", 2.5),
        ("EUC_3D", "2 3 6", "", 7.0),
        ("CEIL_2D", "1 1", "", 2.0),
        ("CEIL_2D", "3 4", "", 5.0),
        ("ATT", "30 10", "", 10.0),
        ("ATT", "30 11", "", 11.0),
        // One degree and 50 minutes of a great circle are 204.09 km.
        ("GEO", "-1.50 0", "", 205.0),
    ] {
        let first = if kind == "EUC_3D" { "0 0 0" } else { "0 0" };
        let text = format!(
            "NAME : x\nDIMENSION: 2\nEDGE_WEIGHT_TYPE : {kind}\nNODE_COORD_SECTION\n1 {first}\n  2   {second}\n"
        );
        assert_eq!(
            cost_of_opening("k-median", &text, "0", &format!("--set k=1 {setting}")),
            expected,
            "{kind}"
        );
    }
}

#[test]
fn every_explicit_layout_gives_the_same_matrix() {
    for (layouts, numbers) in [
        (&["FULL_MATRIX"][..], "0 11 12 14 11 0 13 15 12 13 0 19 14 15 19 0"),
        (&["UPPER_ROW", "LOWER_COL"], "11 12 14 13 15 19"),
        (&["LOWER_ROW", "UPPER_COL"], "11 12 13 14 15 19"),
        (&["UPPER_DIAG_ROW", "LOWER_DIAG_COL"], "0 11 12 14 0 13 15 0 19 0"),
        (&["LOWER_DIAG_ROW", "UPPER_DIAG_COL"], "0 11 0 12 13 0 14 15 19 0"),
    ] {
        for layout in layouts {
            let text = format!(
                "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{numbers}\nEOF\n"
            );
            let costs = ["0", "1", "2", "3"]
                .map(|open| cost_of_opening("k-median", &text, open, "--set k=1"));
            assert_eq!(costs, [37.0, 39.0, 44.0, 48.0], "{layout}");
        }
    }
}

#[test]
fn a_sum_of_diameters_rounds_on_request_under_any_norm() {
    let sandbox = Sandbox::new();
    sandbox.write("p.txt", "0 0\n1.2 1.4");
    for (settings, cost) in [
        ("--set rounding=nearest", 2.0),
        ("--set rounding=nearest --set metric=l1", 3.0),
        ("--set metric=linf", 1.4),
    ] {
        assert_eq!(
            sandbox.run(&format!("solve msd p.txt --set k=1 --json {settings}")).exits(0).json()["cost"],
            cost
        );
    }
}
