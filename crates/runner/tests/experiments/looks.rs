//! How figures look.

use super::*;

const BLUE: &str = "#0072B2";
const ORANGE: &str = "#D55E00";
const GREEN: &str = "#009E73";

/// On these triangles `random` and `uniform` are one algorithm, so their lines coincide.
const FIGURES: &str = r#"
[[eval]]
name = "exact"
family = "triangle"
algorithms = ["greedy", "random", "uniform"]
parameters = { nodes = [2, 3, 4], p = 1 }

[[eval]]
name = "sampled"
family = "triangle"
algorithms = ["random"]
parameters = { nodes = [40, 50], p = 0.5 }
samples = 50

[[search]]
name = "hunt"
algorithms = ["random"]
parameters = { nodes = 4 }
evals = 20000

[[figure]]
name = "all"
blocks = "exact"
x = "nodes"

[[figure]]
name = "one"
blocks = "sampled"
x = "nodes"

[[figure]]
name = "boxes"
kind = "distribution"
where = { algorithm = "uniform" }

[[figure]]
name = "progress"
kind = "progress"

[[figure]]
name = "both"
kind = "panels"
panels = ["all", "one"]
"#;

fn drawn() -> Desk {
    let desk = Desk::with(FIGURES);
    desk.run();
    desk
}

fn svg(desk: &Desk, name: &str) -> String {
    desk.read(&format!("out/figures/{name}.svg"))
}

fn colours(svg: &str) -> Vec<&str> {
    [BLUE, ORANGE, GREEN].into_iter().filter(|colour| svg.contains(colour)).collect()
}

#[test]
fn an_algorithm_keeps_its_colour_and_coinciding_lines_take_turns() {
    let desk = drawn();
    assert_eq!(colours(&svg(&desk, "one")), [ORANGE]);
    assert_eq!(colours(&svg(&desk, "boxes")), [GREEN]);
    let strokes = |colour| svg(&desk, "all").matches(colour).count();
    assert!(strokes(ORANGE) > 20 && strokes(GREEN) > 20, "the lower line is hidden");
}

#[test]
fn a_caption_explains_bands_and_boxes_and_progress_shows_the_descent() {
    let desk = drawn();
    assert!(svg(&desk, "one").contains("Bands: 95% confidence intervals."));
    assert!(svg(&desk, "boxes").contains("quartiles") && !svg(&desk, "all").contains("Bands"));
    assert_eq!(svg(&desk, "both").matches("Bands: 95% confidence intervals.").count(), 1);
    let data = desk.read("out/figures/progress.csv");
    let ratios: Vec<f64> =
        data.lines().skip(1).map(|line| line.split(',').nth(2).unwrap().parse().unwrap()).collect();
    assert!(ratios.len() > 10 && ratios[0] > 0.75 && ratios[ratios.len() - 1] < 0.66);
    assert!(ratios.is_sorted_by(|earlier, later| earlier >= later));
}

#[test]
fn font_size_colours_and_legend_come_from_the_config() {
    let desk = drawn();
    let restyled = |style: &str| {
        desk.write("b.toml", format!("{FIGURES}\n[style]\n{style}"));
        ratiolab_runner::plot(&desk.path("out"), Some(&desk.path("b.toml"))).unwrap();
        svg(&desk, "all")
    };
    let chosen = restyled(
        "font = 'serif'\nfont-size = 16\npalette = ['#112233']\ncolours = { uniform = '#aa0000' }",
    );
    assert!(["DejaVu Serif", "#112233", "#AA0000"].iter().all(|part| chosen.contains(part)));
    // The page keeps its size, and holds half as many units.
    assert!(chosen.contains("width=\"238.11pt\"") && chosen.contains("viewBox=\"0 0 2381 "));
    assert!(colours(&chosen).is_empty());

    let label =
        |svg: String| svg.split("\ngreedy\n").next().unwrap().lines().last().map(String::from);
    let places = ["top", "bottom", "right", "bottom-left"];
    let labels = places.map(|place| label(restyled(&format!("legend = '{place}'"))));
    assert_eq!(std::collections::BTreeSet::from(labels).len(), places.len());
    assert!(!restyled("legend = 'none'").contains("greedy"));

    for (style, cause) in [
        ("font = 'No Such Face'", "not installed"),
        ("font = 'gone.ttf'", "cannot read the font"),
        ("font-size = 0", "from 4 to 40"),
        ("palette = ['red']", "#0072b2"),
        ("legend = 'left'", "top-left"),
    ] {
        Desk::with(&format!("{FIGURES}\n[style]\n{style}")).refuses(&["line", cause]);
    }
}
