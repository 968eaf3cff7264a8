//! Drawing in typographic points, through plotters' SVG back end.

use std::cell::RefCell;

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::font::Font;
use crate::Style;

/// Font sizes in points, before zooming: for captions, for ticks and legends, and for titles and
/// axis labels.
const TINY: f64 = 6.5;
pub(super) const SMALL: f64 = 7.0;
pub(super) const NORMAL: f64 = crate::style::DEFAULT_FONT_SIZE;
pub(super) const INK: RGBColor = RGBColor(0x1a, 0x1a, 0x1a);
pub(super) const GREY: RGBColor = RGBColor(0x66, 0x66, 0x66);
pub(super) const FAINT: RGBColor = RGBColor(0xe6, 0xe6, 0xe6);
/// plotters has whole coordinates only, so it draws this many to the point.
const UNITS: f64 = 20.0;
/// plotters divides a font's size by this when it writes SVG.
const PLOTTERS_FONT_SCALE: f64 = 1.24;
const MARGIN: f64 = 3.0;

pub(super) type Point = (f64, f64);

#[derive(Debug, Clone, Copy)]
pub(super) struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn at((left, top): Point, width: f64, height: f64) -> Self {
        Self { left, top, right: left + width, bottom: top + height }
    }

    pub fn width(&self) -> f64 {
        self.right - self.left
    }

    pub fn height(&self) -> f64 {
        self.bottom - self.top
    }

    pub fn holds(&self, (x, y): Point) -> bool {
        (self.left..=self.right).contains(&x) && (self.top..=self.bottom).contains(&y)
    }

    pub fn centre(&self) -> Point {
        (self.left.midpoint(self.right), self.top.midpoint(self.bottom))
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Align {
    Left,
    Centre,
    Right,
    /// Centred, and reading upwards.
    Upwards,
}

/// `colour` at a share of its strength, on white. Nothing is drawn transparent: printers dislike
/// it, and svg2pdf would list the transparency groups in an order that differs from run to run.
pub(super) fn tint(RGBColor(red, green, blue): RGBColor, share: f64) -> RGBColor {
    let mix =
        |channel: u8| (255.0 + share.clamp(0.0, 1.0) * (f64::from(channel) - 255.0)).round() as u8;
    RGBColor(mix(red), mix(green), mix(blue))
}

pub(super) struct Canvas<'a> {
    area: DrawingArea<SVGBackend<'a>, Shift>,
    size: Point,
    /// Quoted, as CSS wants a name that may hold digits.
    family: String,
    face: ttf_parser::Face<'a>,
    style: &'a Style,
    /// The first drawing error. Keeping it here spares every stroke a `?`.
    error: RefCell<Option<String>>,
    /// What had to be left out or covered.
    pub warnings: RefCell<Vec<String>>,
}

fn units((x, y): Point) -> (i32, i32) {
    ((x * UNITS).round() as i32, (y * UNITS).round() as i32)
}

fn stroke(colour: RGBColor, width: f64) -> ShapeStyle {
    colour.stroke_width((width * UNITS).round() as u32)
}

impl Canvas<'_> {
    /// The SVG of what `paint` draws on a white page of this size. For another font size, all that is
    /// drawn is zoomed.
    pub fn paint<T>(
        page: Point,
        style: &Style,
        font: &Font,
        paint: impl FnOnce(&Canvas) -> Result<T, String>,
    ) -> Result<(String, T), String> {
        let zoom = style.font_size.unwrap_or(NORMAL) / NORMAL;
        let size = (page.0 / zoom, page.1 / zoom);
        let (mut svg, (width, height)) = (String::new(), units(size));
        let result = {
            let area = SVGBackend::with_string(&mut svg, (width as u32, height as u32))
                .into_drawing_area();
            let family = format!("'{}'", font.family);
            let canvas = Canvas {
                area,
                size,
                family,
                face: font.face(),
                style,
                error: RefCell::default(),
                warnings: RefCell::default(),
            };
            canvas.keep(canvas.area.fill(&WHITE));
            let result = paint(&canvas)?;
            canvas.keep(canvas.area.present());
            canvas.error.take().map_or(Ok(result), Err)?
        };
        let in_points = format!(
            "width=\"{:.2}pt\" height=\"{:.2}pt\" stroke-linejoin=\"round\"",
            page.0, page.1
        );
        Ok((svg.replacen(&format!("width=\"{width}\" height=\"{height}\""), &in_points, 1), result))
    }

    fn keep(&self, outcome: Result<(), impl ToString>) {
        if let Err(error) = outcome {
            self.error.borrow_mut().get_or_insert_with(|| error.to_string());
        }
    }

    /// All the room inside the margins.
    pub fn page(&self) -> Rect {
        Rect {
            left: MARGIN,
            top: MARGIN,
            right: self.size.0 - MARGIN,
            bottom: self.size.1 - MARGIN,
        }
    }

    /// A colour of the page's palette.
    pub fn palette(&self, number: usize) -> RGBColor {
        super::looks::dealt(self.style, number)
    }

    pub fn text_width(&self, text: &str, size: f64) -> f64 {
        let em = self.face.units_per_em();
        let advance = |c| self.face.glyph_hor_advance(self.face.glyph_index(c)?);
        text.chars().map(|c| f64::from(advance(c).unwrap_or(em))).sum::<f64>() * size
            / f64::from(em)
    }

    pub fn widest(&self, texts: impl IntoIterator<Item = impl AsRef<str>>, size: f64) -> f64 {
        texts.into_iter().map(|text| self.text_width(text.as_ref(), size)).fold(0.0, f64::max)
    }

    /// `text`, cut short with an ellipsis if it is wider than `room`.
    pub fn fitted(&self, text: &str, size: f64, room: f64) -> String {
        let mut kept: String = text.chars().take(300).collect();
        if self.text_width(text, size) <= room + 1e-6 {
            return kept;
        }
        while self.text_width(&format!("{kept}…"), size) > room && kept.pop().is_some() {}
        kept + "…"
    }

    /// As few lines as the room allows, of about equal length, so that no word is left on its own.
    fn wrapped(&self, text: &str, size: f64, room: f64) -> Vec<String> {
        let (lines, longest) =
            (self.filled(text, size, room), self.widest(text.split_whitespace(), size));
        let narrower = (10..20)
            .map(|twentieths| room * f64::from(twentieths) / 20.0)
            .filter(|&room| room >= longest);
        narrower
            .map(|room| self.filled(text, size, room))
            .find(|even| even.len() == lines.len())
            .unwrap_or(lines)
    }

    fn filled(&self, text: &str, size: f64, room: f64) -> Vec<String> {
        let mut lines = Vec::<String>::new();
        for word in text.split_whitespace() {
            match lines.last_mut() {
                Some(line) if self.text_width(&format!("{line} {word}"), size) <= room => {
                    *line += &format!(" {word}")
                }
                _ => lines.push(self.fitted(word, size, room)),
            }
        }
        lines
    }

    /// Draws a caption at the foot of the room, and returns what is left above it.
    pub fn caption(&self, mut room: Rect, caption: &str) -> Rect {
        for line in self.wrapped(caption, TINY, room.width()).iter().rev() {
            self.text(line, (room.centre().0, room.bottom - 3.5), TINY, Align::Centre, GREY);
            room.bottom -= 9.0;
        }
        room
    }

    /// Draws the title, wrapped to the room, and returns what is left below it.
    pub fn title(&self, mut room: Rect, title: Option<&str>) -> Rect {
        let lines = self.wrapped(title.unwrap_or_default(), NORMAL, room.width());
        for line in &lines {
            self.text(line, (room.centre().0, room.top + 5.0), NORMAL, Align::Centre, INK);
            room.top += 11.0;
        }
        room
    }

    /// Text whose middle is at the height of `at`.
    pub fn text(&self, text: &str, at: Point, size: f64, align: Align, colour: RGBColor) {
        let side = match align {
            Align::Left => HPos::Left,
            Align::Right => HPos::Right,
            Align::Centre | Align::Upwards => HPos::Center,
        };
        let turn =
            if align == Align::Upwards { FontTransform::Rotate270 } else { FontTransform::None };
        let style = (self.family.as_str(), size * UNITS * PLOTTERS_FONT_SCALE)
            .into_font()
            .transform(turn)
            .color(&colour)
            .pos(Pos::new(side, VPos::Center));
        // plotters centres small letters; digits and capitals sit a little higher.
        let at = if align == Align::Upwards { at } else { (at.0, at.1 + 0.09 * size) };
        self.keep(self.area.draw_text(
            &text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " "),
            &style,
            units(at),
        ));
    }

    pub fn line(&self, points: &[Point], colour: RGBColor, width: f64) {
        self.keep(self.area.draw(&PathElement::new(
            points.iter().copied().map(units).collect::<Vec<_>>(),
            stroke(colour, width),
        )));
    }

    pub fn dashed(&self, points: &[Point], colour: RGBColor, width: f64, (dash, gap): (f64, f64)) {
        let (dash, gap) = units((dash, gap));
        self.keep(self.area.draw(&DashedPathElement::new(
            points.iter().copied().map(units),
            dash,
            gap,
            stroke(colour, width),
        )));
    }

    pub fn polygon(&self, points: &[Point], colour: RGBColor) {
        self.keep(self.area.draw(&Polygon::new(
            points.iter().copied().map(units).collect::<Vec<_>>(),
            colour.filled(),
        )));
    }

    pub fn fill(&self, rect: Rect, colour: RGBColor) {
        self.keep(self.area.draw(&Rectangle::new(
            [units((rect.left, rect.top)), units((rect.right, rect.bottom))],
            colour.filled(),
        )));
    }

    /// As a path, since plotters writes no stroke width for a rectangle.
    pub fn outline(&self, rect: Rect, colour: RGBColor, width: f64) {
        let Rect { left, top, right, bottom } = rect;
        self.line(
            &[
                (left, top),
                (right, top),
                (right, bottom),
                (left, bottom),
                (left, top),
                (right, top),
            ],
            colour,
            width,
        );
    }
}
