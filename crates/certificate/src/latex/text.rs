//! Users' text for pdflatex, with no extra package.

use unicode_normalization::UnicodeNormalization;

/// The commands for α to ω.
const GREEK: &str = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi \
                     mathit{o} pi rho varsigma sigma tau upsilon varphi chi psi omega";
/// And for Α to Ω. Those that look like Latin letters have none of their own.
const CAPITAL_GREEK: &str = "mathrm{A} mathrm{B} Gamma Delta mathrm{E} mathrm{Z} mathrm{H} Theta \
                             mathrm{I} mathrm{K} Lambda mathrm{M} mathrm{N} Xi mathrm{O} Pi \
                             mathrm{P} Sigma Sigma mathrm{T} Upsilon Phi mathrm{X} Psi Omega";
/// Each word is a character, and then what stands for it in mathematics.
const SYMBOLS: &str = r"<< >> || ≤\le ≥\ge ±\pm ∓\mp ×\times ÷\div −- →\to ←\gets ↔\leftrightarrow
    ⇒\Rightarrow ⇔\Leftrightarrow ↑\uparrow ↓\downarrow ↦\mapsto √\surd ·\cdot ⋅\cdot •\bullet
    ≈\approx ≠\ne ≡\equiv ∼\sim ≃\simeq ≅\cong ∝\propto ≪\ll ≫\gg ∞\infty ∑\sum ∏\prod ∫\int
    ∂\partial ∇\nabla ∆\Delta ∈\in ∉\notin ⊂\subset ⊆\subseteq ⊃\supset ⊇\supseteq ∪\cup ∩\cap
    ∅\emptyset ∀\forall ∃\exists ¬\neg ∧\wedge ∨\vee ⊕\oplus ⊗\otimes ∗\ast ∘\circ ⌈\lceil ⌉\rceil
    ⌊\lfloor ⌋\rfloor ⟨\langle ⟩\rangle ℓ\ell µ\mu ϵ\epsilon ϕ\phi ϑ\vartheta °^\circ ′' ″''
    ℝ\mathbf{R} ℕ\mathbf{N} ℤ\mathbf{Z} ℚ\mathbf{Q} 𝔼\mathbf{E} ½\frac12 ⅓\frac13 ⅔\frac23 ¼\frac14
    ¾\frac34 ⁰^0 ¹^1 ²^2 ³^3 ⁴^4 ⁵^5 ⁶^6 ⁷^7 ⁸^8 ⁹^9 ⁺^+ ⁻^- ⁿ^n ₀_0 ₁_1 ₂_2 ₃_3 ₄_4 ₅_5 ₆_6 ₇_7 ₈_8
    ₉_9 ᵢ_i ⱼ_j ₖ_k ₙ_n";
/// The letters and signs that LaTeX's default encoding has as they are.
const PLAIN: &str = "ŁłØøŒœÆæßıĲĳ–—’‘“”…¡¿§¶†‡©®™£€¥‰";
/// Those that only the encoding T1 has.
const IN_T1: &str = "ĄąĘęĮįŲųĐđÐðÞþŊŋ«»‹›„‚";
/// Each word is a combining accent, and then its command.
const ACCENTS: &str = "\u{300}` \u{301}' \u{302}^ \u{303}~ \u{304}= \u{306}u \u{307}. \u{308}\" \
                       \u{30a}r \u{30b}H \u{30c}v \u{323}d \u{326}textcommabelow \u{327}c \u{331}b";

fn looked_up(table: &'static str, c: char) -> Option<&'static str> {
    table.split_whitespace().find_map(|word| word.strip_prefix(c))
}

fn greek(names: &str, first: char, c: char) -> String {
    format!("$\\{}$", names.split(' ').nth(c as usize - first as usize).unwrap_or_default())
}

/// A Latin letter with its accents.
fn accented(c: char) -> Option<String> {
    let mut parts = c.nfd();
    let letter = parts.next().filter(char::is_ascii_alphabetic)?;
    parts.try_fold(letter.to_string(), |inner, accent| {
        Some(format!("\\{}{{{inner}}}", looked_up(ACCENTS, accent)?))
    })
}

/// Text. A character that pdflatex has no glyph for, such as Cyrillic or CJK, becomes its code.
pub fn text(text: &str) -> String {
    let escape = |c: char| match (c, looked_up(SYMBOLS, c)) {
        (_, Some(symbol)) => format!("${symbol}$"),
        ('&' | '%' | '$' | '#' | '_' | '{' | '}', _) => format!("\\{c}"),
        ('\\', _) => "\\textbackslash{}".into(),
        ('~', _) => "\\textasciitilde{}".into(),
        ('^', _) => "\\textasciicircum{}".into(),
        // Braces keep these from being read as an argument of the `\\` before them.
        ('[' | ']' | '*', _) => format!("{{{c}}}"),
        ('α'..='ω', _) => greek(GREEK, 'α', c),
        ('Α'..='Ω', _) => greek(CAPITAL_GREEK, 'Α', c),
        _ if c.is_control() || c.is_whitespace() => " ".into(),
        _ if IN_T1.contains(c) => format!("{{\\fontencoding{{T1}}\\selectfont {c}}}"),
        _ if c.is_ascii() || PLAIN.contains(c) || ('À'..='ÿ').contains(&c) => c.into(),
        _ => accented(c).unwrap_or_else(|| format!("U+{:04X}", u32::from(c))),
    };
    text.nfc().map(escape).collect()
}
