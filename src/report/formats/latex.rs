//! A table as LaTeX that needs only the booktabs package.

use itertools::Itertools;

use super::escaped_rows;
use crate::report::table::Table;

/// About what the text block of an article holds in a small font.
const LINE_LETTERS: usize = 72;
const PAGE_LINES: usize = 40;
/// A column with longer text is wrapped.
const LONGEST_UNWRAPPED: usize = 45;
/// In the smallest font, with tight columns.
const WRAPPED_LINE_LETTERS: usize = 84;

const SYMBOLS: [(char, &str); 20] = [
    ('≤', "leq"),
    ('≥', "geq"),
    ('≠', "neq"),
    ('≈', "approx"),
    ('∞', "infty"),
    ('√', "surd"),
    ('→', "to"),
    ('α', "alpha"),
    ('β', "beta"),
    ('γ', "gamma"),
    ('δ', "delta"),
    ('ε', "varepsilon"),
    ('λ', "lambda"),
    ('μ', "mu"),
    ('π', "pi"),
    ('σ', "sigma"),
    ('τ', "tau"),
    ('Δ', "Delta"),
    ('Θ', "Theta"),
    ('Ω', "Omega"),
];
/// Latin letters and signs that pdflatex lacks in its default encoding.
const UNAVAILABLE: &str = "«»ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ";

/// One `table` environment, or several where one would run off the page.
pub(in crate::report) fn latex(table: &Table) -> String {
    let lengths = |column: usize| {
        std::iter::once(&table.header)
            .chain(&table.rows)
            .map(move |row| row[column].chars().count())
    };
    let widths =
        (0..table.header.len()).map(|column| lengths(column).max().unwrap_or(0)).collect_vec();
    let is_wrapped = widths[..table.label_columns].iter().any(|&width| width > LONGEST_UNWRAPPED);
    let shares = is_wrapped.then(|| shares(table, &widths));
    let lines = |row: usize| match &shares {
        Some(shares) => {
            let cells = table.rows[row].iter().zip(shares);
            cells
                .map(|(cell, share)| {
                    1 + (1.2 * cell.len() as f64 / (share * WRAPPED_LINE_LETTERS as f64)) as usize
                })
                .max()
                .unwrap_or(1)
        }
        None => 1,
    };
    let row_parts = parts(0..table.rows.len(), lines, if is_wrapped { 55 } else { PAGE_LINES });
    let room = LINE_LETTERS
        .saturating_sub(widths[..table.label_columns].iter().map(|width| width + 2).sum());
    let column_parts = parts(
        table.label_columns..widths.len(),
        |column| widths[column] + 2,
        if is_wrapped { usize::MAX } else { room },
    );

    let (cells, count) = (escaped_rows(table, escape), row_parts.len() * column_parts.len());
    let float = |(index, (columns, rows)): (usize, (&Vec<usize>, &Vec<usize>))| {
        let columns = (0..table.label_columns).chain(columns.iter().copied()).collect_vec();
        let line = |row: usize| {
            format!("    {} \\\\\n", columns.iter().map(|&column| &cells[row][column]).join(" & "))
        };
        let wrapped_line = |row: usize| {
            let cell = |&column: &usize| {
                // TeX breaks neither a path nor the first word of a cell on its own.
                let text = cells[row][column].trim().replace('/', "/\\allowbreak{}");
                format!("\\raggedright\\hspace{{0pt}}{text}")
            };
            format!("    {} \\tabularnewline\\addlinespace\n", columns.iter().map(cell).join(" & "))
        };
        let alignment = |&column: &usize| match &shares {
            Some(shares) => format!("p{{{:.3}\\linewidth}}", 0.88 * shares[column]),
            None => if column < table.label_columns { "l" } else { "r" }.to_owned(),
        };
        let title = escape(&table.title);
        format!(
            "\\begin{{table}}\n  \\centering{size}\n  {caption}\n  \\begin{{tabular}}{{{alignment}}}\n    \\toprule\n\
             {header}    \\midrule\n{body}    \\bottomrule\n  \\end{{tabular}}\n{notes}\\end{{table}}\n",
            size =
                if is_wrapped { "\\scriptsize\\setlength{\\tabcolsep}{2.5pt}" } else { "\\small" },
            caption = if index == 0 {
                format!("\\caption{{{title}}}\\smallskip")
            } else {
                format!("{title} (continued)\\par\\smallskip")
            },
            alignment = columns.iter().map(alignment).join(""),
            header = line(0),
            body = rows
                .iter()
                .map(|&row| if is_wrapped { wrapped_line(row + 1) } else { line(row + 1) })
                .join(""),
            notes = if index + 1 < count {
                String::new()
            } else {
                format!(
                    "  \\par\\smallskip{{\\footnotesize {}\\par}}\n",
                    escape(&table.notes.join(" "))
                )
            },
        )
    };
    // LaTeX holds only so many floats before it must place them.
    let floats =
        column_parts.iter().cartesian_product(&row_parts).enumerate().map(float).collect_vec();
    floats.chunks(10).map(<[String]>::concat).join("\\clearpage\n")
}

/// Each wrapped column's share of the line: room for its longest word, and then for its text.
fn shares(table: &Table, widths: &[usize]) -> Vec<f64> {
    let weight = |(column, &width): (usize, &usize)| {
        let cells = std::iter::once(&table.header).chain(&table.rows).map(|row| &row[column]);
        let word = cells
            .flat_map(|cell| cell.split([' ', '-']))
            .map(|word| word.chars().count())
            .max()
            .unwrap_or(0);
        (1.4 * word.min(11) as f64).max(1.6 * (width.min(200) as f64).sqrt()).max(1.0)
    };
    let weights = widths.iter().enumerate().map(weight).collect_vec();
    weights.iter().map(|weight| weight / weights.iter().sum::<f64>()).collect()
}

/// Consecutive items in parts of at most `room`, or of one item. There is always a part.
fn parts(
    items: std::ops::Range<usize>,
    size: impl Fn(usize) -> usize,
    room: usize,
) -> Vec<Vec<usize>> {
    let (mut parts, mut current, mut used) = (Vec::new(), Vec::new(), 0);
    for item in items {
        if used + size(item) > room && !current.is_empty() {
            parts.push(std::mem::take(&mut current));
            used = 0;
        }
        current.push(item);
        used += size(item);
    }
    parts.push(current);
    parts
}

fn escape(text: &str) -> String {
    let escape = |letter: char| match letter {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{letter}"),
        // After a line break these would be read as its arguments.
        '[' | ']' | '*' => format!("{{{letter}}}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '<' => "\\textless{}".to_owned(),
        '>' => "\\textgreater{}".to_owned(),
        '|' => "\\textbar{}".to_owned(),
        '"' => "\\texttt{\\char34}".to_owned(),
        '`' => "\\texttt{\\char18}".to_owned(),
        '−' => "$-$".to_owned(),
        _ if letter.is_control() => " ".to_owned(),
        ' '..='ž' | '–' | '—' | '‘' | '’' | '“' | '”' | '†' | '…' | '€'
            if !UNAVAILABLE.contains(letter) =>
        {
            letter.to_string()
        }
        _ => match SYMBOLS.iter().find(|(symbol, _)| *symbol == letter) {
            Some((_, command)) => format!("$\\{command}$"),
            // Any other would stop pdflatex.
            None => format!("{{[}}U+{:04X}{{]}}", u32::from(letter)),
        },
    };
    // Two of these in a row would fuse into one sign.
    let escaped: String = text.chars().map(escape).collect();
    escaped.replace("--", "-{}-").replace("--", "-{}-").replace("''", "'{}'")
}
