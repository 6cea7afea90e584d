//! From plotters' SVG to one page of vector PDF, on which all text has one size.

use pdf_writer::{Content, Finish, Name, Pdf, Rect, Ref};
use svg2pdf::usvg::{Options, Tree};

use super::text;
use crate::{Error, Result};

/// The type size in pixels. Lines and markers are drawn as on a screen, so this sets their weight
/// beside the text: at 9 points, a line of 2 pixels is 1.1 points wide.
pub(super) const EM: f32 = 16.0;

/// The file, for a page of this size in points, on which the text has `font_size`. The `elements`
/// are placed in pixels from the top left.
pub(super) fn page(elements: &str, [width, height]: [f32; 2], font_size: f32) -> Result<Vec<u8>> {
    let failed = |cause: String| Error::Failed(format!("cannot write a PDF: {cause}"));
    let [across, down] = [width, height].map(|points| points * EM / font_size);
    let elements: String = elements.split_inclusive('\n').map(for_print).collect();
    let svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{across}' height='{down}'>{elements}</svg>"
    );
    // Kerning must stay on: without it, usvg panics on text that runs from right to left.
    let style =
        format!("text {{ font-size: {EM}px }} svg {{ overflow: visible; stroke-linejoin: round }}");
    let mut options = Options { style_sheet: Some(style), ..Options::default() };
    options.fontdb_mut().load_font_data(text::font_file().to_vec());
    options.fontdb_mut().set_sans_serif_family(text::FAMILY);
    let tree = Tree::from_str(&svg, &options).map_err(|cause| failed(cause.to_string()))?;
    let (drawing, drawing_id) =
        svg2pdf::to_chunk(&tree, Default::default()).map_err(|cause| failed(cause.to_string()))?;

    // pdflatex would warn of the page that svg2pdf makes, for its version and its page group.
    let free = drawing.refs().map(Ref::get).max().unwrap_or(0) + 1;
    let [catalogue, pages, page, stream] = [0, 1, 2, 3].map(|offset| Ref::new(free + offset));
    let (mut pdf, mut content, name) = (Pdf::new(), Content::new(), Name(b"Drawing"));
    pdf.set_version(1, 5);
    pdf.extend(&drawing);
    pdf.catalog(catalogue).pages(pages);
    pdf.pages(pages).kids([page]).count(1);
    let mut writer = pdf.page(page);
    writer.parent(pages).media_box(Rect::new(0.0, 0.0, width, height)).contents(stream);
    writer.resources().x_objects().pair(name, drawing_id);
    writer.finish();
    content.transform([width, 0.0, 0.0, height, 0.0, 0.0]).x_object(name);
    pdf.stream(stream, &content.finish());
    Ok(pdf.finish())
}

/// One tag of plotters'. Its `opacity` would make it a PDF object of its own, and usvg's `ex` is too
/// short to centre the text. Text escapes its quotes, so none of it matches.
fn for_print(tag: &str) -> String {
    let opacity = tag.split(" opacity=\"").nth(1).and_then(|rest| rest.split('"').next());
    let painted = format!(" fill-opacity=\"{}\" stroke-opacity=\"", opacity.unwrap_or("1"));
    tag.replace(" opacity=\"", &painted).replace(" dy=\"0.5ex\"", " dy=\"0.33em\"")
}
