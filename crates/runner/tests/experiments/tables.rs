//! `[[table]]`, and figures that cannot show all that they are given.

use super::*;

const MARKETS: &str = r#"[[eval]]
name = "markets"
family = "influencer"
parameters = { nodes = [10, 20], degree = 3 }
algorithms = ["greedy", "-gain", "uniform"]
samples = 200
repeats = 5
"#;

fn cells(markdown: &str) -> Vec<Vec<&str>> {
    let lines = markdown.lines().filter(|line| line.starts_with("| "));
    lines.map(|line| line.trim_matches(['|', ' ']).split(" | ").collect()).collect()
}

/// The ratios of an algorithm at a size, from `results.csv`.
fn ratios(desk: &Desk, algorithm: &str, nodes: &str) -> Vec<f64> {
    let table = desk.read("out/results.csv");
    let rows = Vec::from_iter(table.lines().map(|line| Vec::from_iter(line.split(','))));
    let place = |name| rows[0].iter().position(|column| *column == name).unwrap();
    let own = rows
        .iter()
        .filter(|row| row[place("algorithm")] == algorithm && row[place("nodes")] == nodes);
    own.map(|row| row[place("ratio")].parse().unwrap()).collect()
}

#[test]
fn a_mean_has_students_interval_and_the_worst_is_the_least() {
    let tables = "[[table]]\nname = 'mean'\ncolumns = 'nodes'\nreduce = 'mean'\ndigits = 4\nlabels = { greedy = 'G & co' }\n\
                  [[table]]\nname = 'worst'\nrows = 'nodes'\ncolumns = 'algorithm'\nbold = false";
    let desk = Desk::with(&format!("{MARKETS}{tables}"));
    desk.run();
    let own = ratios(&desk, "greedy", "20");
    let mean = own.iter().sum::<f64>() / 5.0;
    let variance = own.iter().map(|ratio| (ratio - mean).powi(2)).sum::<f64>() / 4.0;
    let margin = (2.7765 * (variance / 5.0).sqrt() * 1e4).ceil() / 1e4;
    let table = desk.read("out/tables/mean.md");
    assert_eq!(cells(&table)[0], ["algorithm", "nodes = 10", "nodes = 20"]);
    assert_eq!(cells(&table)[1][2], format!("**{mean:.4} ± {margin:.4}**"));
    assert!(desk.read("out/tables/mean.tex").contains("G \\& co & \\textbf{"));
    let least = own.into_iter().fold(1.0, f64::min);
    assert_eq!(cells(&desk.read("out/tables/worst.md"))[2][..2], ["20", &format!("{least:.3}")]);
}

#[test]
fn bold_needs_a_paired_difference_and_not_just_the_highest_figure() {
    let bold = |algorithms: &str, more: &str| {
        let desk = Desk::with(&format!(
            "[[eval]]\nname = 'a'\nfamily = 'influencer'\nparameters = {{ nodes = 30 }}\nsamples = 40\n\
             algorithms = [{algorithms}]\n{more}\n[[table]]\nname = 't'\nreduce = 'mean'"
        ));
        desk.run();
        desk.read("out/tables/t.md").matches("**").count() / 2
    };
    for more in ["", "repeats = 4"] {
        assert_eq!(bold("'greedy', 'uniform'", more), 1);
        assert_eq!(bold("'greedy', 'gain * 2', 'uniform'", more), 0);
        assert_eq!(bold("'draw: gain', 'draw: gain^1.0001'", more), 0);
    }
    let finds = "[[search]]\nname = 'a'\nalgorithms = ['greedy', 'random']\nparameters = { nodes = 2 }\nevals = 500\n[[table]]\nname = 't'";
    let desk = Desk::with(finds);
    desk.run();
    assert!(cells(&desk.read("out/tables/t.md"))[1..].iter().all(|row| row[1].starts_with("≤ 0.")));
}

#[test]
fn times_stand_apart_and_are_added_without_computing_the_rest_again() {
    let desk = Desk::with(MARKETS);
    desk.run();
    let table = desk.read("out/results.csv");
    assert!(!desk.path("out/times.csv").exists());
    desk.write(
        "a.toml",
        format!("{MARKETS}[[table]]\nname = 't'\ncolumns = 'nodes'\nshow = ['ratio', 'time']"),
    );
    let report = desk.run();
    assert_eq!((report.reused, report.computed, desk.read("out/results.csv")), (10, 10, table));
    assert_eq!(desk.read("out/times.csv").lines().count(), 31);
    let table = desk.read("out/tables/t.md");
    assert_eq!(cells(&table)[0][2], "nodes = 10: time (ms)");
    assert!(cells(&table)[1][2].parse::<f64>().unwrap() > 0.0);
    ratiolab_runner::plot(&desk.path("out"), None).unwrap();
    assert_eq!(desk.read("out/tables/t.md"), table);
}

#[test]
fn a_table_or_a_figure_that_cannot_be_made_is_refused_before_the_work() {
    for (keys, cause) in [
        ("[[table]]\nname = 't'\nrows = 'node'", "the nearest is `nodes`"),
        ("[[table]]\nname = 't'\ncolumns = 'algorithm'", "named twice"),
        ("[[table]]\nname = 't'\nshow = 'speed'", "ratio and time"),
        ("[[table]]\nname = 't'\nwhere = { degree = 4 }", "no row has `4`"),
        ("[[figure]]\nname = 'f'\nkind = 'progress'", "[[search]]"),
        ("[[figure]]\nname = 'f'\nkind = 'blueprint'", "[[search]]"),
        (
            "[[game]]\nname = 'g'\nparameters = { nodes = 2, grid = 1 }\n[[figure]]\nname = 'f'\nx = 'degree'",
            "no value for `degree`",
        ),
    ] {
        Desk::with(&format!("{MARKETS}{keys}")).refuses(&[cause]);
    }
}

#[test]
fn a_figure_warns_of_what_it_covers_or_leaves_out() {
    let warnings = |keys: &str| {
        let desk = Desk::with(&format!(
            "[[eval]]\nname = 'a'\nfiles = ['two.json']\nalgorithms = ['draw: gain^k']\n\
             constants = {{ k = [0, 1, 10] }}\n[[figure]]\nname = 'f'\nx = 'k'\n{keys}"
        ));
        desk.write("two.json", "[[0.6, 0.5], [0.9, 0]]");
        (desk.run().warnings.join("\n"), desk.read("out/figures/f.csv").lines().count() - 1)
    };
    for keys in ["log-x = true\nx-range = [0.1, 20]", "log-x = true"] {
        let (said, points) = warnings(keys);
        assert!(said.contains("1 row(s) are left out") && points == 2, "{said}");
    }
    assert!(warnings("style = { legend = 'top-left' }").0.contains("legend covers data"));
    assert_eq!(warnings("style = { legend = 'top-right' }"), (String::new(), 3));
}
