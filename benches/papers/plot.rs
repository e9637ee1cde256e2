//! Line plots as SVG, with logarithmic axes.

/// Okabe and Ito's colours, which the colour-blind can tell apart.
const COLORS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
/// Where the least and the greatest value lie, in x and in y.
const FRAME: [[f64; 2]; 2] = [[70.0, 520.0], [310.0, 40.0]];

pub struct Plot {
    pub title: String,
    labels: [&'static str; 2],
    lines: Vec<Line>,
}

struct Line {
    name: String,
    points: Vec<[f64; 2]>,
    /// The line of ours that this is the paper's figure for.
    paper_of: Option<usize>,
}

impl Plot {
    pub fn new(title: impl Into<String>, x_label: &'static str, y_label: &'static str) -> Self {
        Self { title: title.into(), labels: [x_label, y_label], lines: Vec::new() }
    }

    /// Points that a logarithm cannot place are left out.
    pub fn line(&mut self, name: &str, points: impl IntoIterator<Item = [f64; 2]>) {
        let points = points.into_iter().filter(|point| point.iter().all(|value| value.ln().is_finite())).collect();
        self.lines.push(Line { name: name.into(), points, paper_of: None });
    }

    /// The paper's figures for the latest line: dashed, and in its colour.
    pub fn paper(&mut self, points: impl IntoIterator<Item = [f64; 2]>) {
        let ours = self.lines.len() - 1;
        self.line("the same in the paper", points);
        self.lines[ours + 1].paper_of = Some(ours);
    }

    pub fn svg(&self) -> String {
        let ranges = [0, 1].map(|axis| {
            let values = self.lines.iter().flat_map(|line| &line.points).map(|point| point[axis]);
            values
                .fold([f64::MAX, f64::MIN_POSITIVE], |[low, high], value| [low.min(value / 1.2), high.max(value * 1.2)])
        });
        let place = |axis: usize, value: f64| {
            let ([low, high], [start, end]) = (ranges[axis], FRAME[axis]);
            (start + (end - start) * (value / low).ln() / (high / low).ln()).round()
        };
        let ([[left, right], [bottom, top]], [x_label, y_label]) = (FRAME, self.labels);
        let mut svg = vec![
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="720" height="360" font-family="sans-serif" font-size="12">"#.into(),
            r#"<rect width="720" height="360" fill="white"/>"#.into(),
            format!(r#"<text x="{left}" y="24" font-size="14" font-weight="bold">{}</text>"#, self.title),
            format!(r#"<text x="295" y="348" text-anchor="middle">{x_label}</text>"#),
            format!(r#"<text transform="translate(16 175) rotate(-90)" text-anchor="middle">{y_label}</text>"#),
        ];
        for (x, text) in ticks(ranges[0]).map(|tick| (place(0, tick), label(tick))) {
            svg.push(format!(r#"<path d="M{x} {top}V{bottom}" stroke="gainsboro"/>"#));
            svg.push(format!(r#"<text x="{x}" y="{bottom}" dy="16" text-anchor="middle">{text}</text>"#));
        }
        for (y, text) in ticks(ranges[1]).map(|tick| (place(1, tick), label(tick))) {
            svg.push(format!(r#"<path d="M{left} {y}H{right}" stroke="gainsboro"/>"#));
            svg.push(format!(r#"<text x="{left}" y="{y}" dx="-6" dy="4" text-anchor="end">{text}</text>"#));
        }
        for (index, line) in self.lines.iter().enumerate() {
            let earlier = self.lines[..line.paper_of.unwrap_or(index)].iter().filter(|line| line.paper_of.is_none());
            let (color, dashes) = (COLORS[earlier.count() % COLORS.len()], line.paper_of.map_or("none", |_| "5 4"));
            let style = format!(r#"fill="none" stroke="{color}" stroke-width="2" stroke-dasharray="{dashes}""#);
            let points: Vec<_> = line.points.iter().map(|&[x, y]| [place(0, x), place(1, y)]).collect();
            let path: Vec<_> = points.iter().map(|[x, y]| format!("{x},{y}")).collect();
            svg.push(format!(r#"<polyline points="{}" {style}/>"#, path.join(" ")));
            svg.extend(points.iter().map(|[x, y]| format!(r#"<circle cx="{x}" cy="{y}" r="2.5" fill="{color}"/>"#)));
            let y = top + 10.0 + 20.0 * index as f64;
            svg.push(format!(r#"<path d="M534 {y}h24" {style}/><text x="564" y="{y}" dy="4">{}</text>"#, line.name));
        }
        svg.join("\n") + "\n</svg>\n"
    }
}

/// The powers of ten, and in a short range their doubles and fivefolds too.
fn ticks([low, high]: [f64; 2]) -> impl Iterator<Item = f64> {
    let steps: &[f64] = if high / low > 2000.0 { &[1.0] } else { &[1.0, 2.0, 5.0] };
    let all = (-6..10).flat_map(move |power| steps.iter().map(move |step| step * 10f64.powi(power)));
    all.filter(move |tick| (low..=high).contains(tick))
}

fn label(tick: f64) -> String {
    match tick {
        1e6.. => format!("{}M", tick / 1e6),
        1e3.. => format!("{}k", tick / 1e3),
        _ => (tick as f32).to_string(),
    }
}
