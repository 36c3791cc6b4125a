// What both papers share. Strings from `data` are shown as they are, and never evaluated.
#let data = json(bytes(sys.inputs.data))
#let colour = data.colours.pairs().map(((name, hex)) => (name, rgb(hex))).to-dict()
#let muted = colour.ink.lighten(28%)
#let sans = "DejaVu Sans"

#set document(title: data.title + ": " + data.kind, author: "Upriver", date: none)
#set text(
  font: ("Libertinus Serif", sans), size: 10.5pt, fill: colour.ink, ligatures: false,
  hyphenate: false,
)
#set par(leading: 0.55em, spacing: 0.75em)
#set list(marker: text(fill: colour.plan)[•], spacing: 0.6em)
#set page(
  paper: "a4",
  margin: (x: 47.5pt, top: 44pt, bottom: 50pt),
  footer: context text(size: 8pt, fill: muted, grid(
    columns: (1fr, auto), column-gutter: 1em,
    data.title + " · Upriver " + data.version + " · Fish numbers come from a model, not from counts",
    counter(page).display("1 / 1", both: true),
  )),
)
#show heading.where(level: 1): it => block(below: 11pt, text(size: 21pt, it.body))
#show heading.where(level: 2): it => block(
  above: 15pt, below: 7pt, text(size: 12pt, fill: colour.plan, it.body),
)
// A word that is too long for its column may break.
#show regex("[^\\s-]{29,}"): it => it.text.clusters().chunks(7).map(part => box(part.join())).join()

#let kicker(words) = block(
  below: 9pt, text(font: sans, size: 8pt, fill: colour.plan, weight: "bold", words),
)
#let small(body) = text(size: 9pt, fill: muted, body)

// Exactly one page. What would overflow is set wider and then reduced.
#let one-page(body) = page(layout(room => {
  let height = measure(block(width: room.width, body)).height
  let factor = calc.min(1.0, room.height / height)
  let whole = block(width: room.width / factor, breakable: false, body)
  if factor == 1.0 { whole } else { place(scale(factor * 100%, origin: top + left, reflow: true, whole)) }
}))

// A `Picture` of picture.py, whose labels are set as text.
#let picture(drawn, framed: true) = block(
  width: drawn.width * 1pt, height: drawn.height * 1pt, clip: framed, spacing: 0pt,
  fill: if framed { colour.land }, stroke: if framed { 0.5pt + colour.light },
  {
    place(pdf.artifact(image(bytes(drawn.svg), format: "svg", width: 100%, height: 100%)))
    if "frame" in drawn {
      let (x, y, width, height) = drawn.frame.map(length => length * 1pt)
      place(dx: x, dy: y, rect(width: width, height: height, stroke: 1pt + colour.plan))
    }
    for label in drawn.labels {
      let share_before = (left: 0, right: 1).at(label.kind, default: 0.5)
      let style = (
        bold: (font: sans, weight: "bold"), name: (style: "italic", size: label.size * 1.2pt),
      ).at(label.kind, default: (font: sans))
      let words = text(size: label.size * 1pt, fill: rgb(label.colour), text(..style, label.text))
      context {
        let width = measure(words).width + 0.1pt
        place(dx: label.x * 1pt - share_before * width, dy: label.y * 1pt - 10pt, rotate(
          label.angle * 1deg, box(width: width, height: 20pt, align(horizon, words)),
        ))
      }
    }
  },
)

#let legend(entries) = block(above: 6pt, text(size: 8.5pt, entries.map(entry => box({
  if entry.shape == "line" { box(width: 13pt, height: 2pt, baseline: -1.8pt, fill: rgb(entry.colour)) }
  if entry.shape == "dot" { box(width: 5.5pt, height: 5.5pt, radius: 3pt, fill: rgb(entry.colour)) }
  h(3pt) + entry.label
})).join(h(7pt) + " ")))

// Figures side by side, each as a value and its meaning.
#let figures(entries) = block(
  width: 100%, inset: (y: 8pt), above: 11pt, below: 11pt, stroke: (y: 0.5pt + colour.light),
  grid(
    columns: entries.map(_ => (auto, 1fr)).flatten().slice(0, -1), column-gutter: 4pt, row-gutter: 6pt,
    ..entries.map(entry => text(size: 16pt, weight: "bold", fill: colour.plan, entry.at(0))).intersperse([]),
    ..entries.map(entry => small(entry.at(1))).intersperse([]),
  ),
)

// `columns` have a `heading` and a `kind`: mark, wide, text, number, or bar (0 to 1).
#let listing(content) = {
  let kinds = content.columns.map(column => column.kind)
  let cell(kind, value) = if kind == "bar" {
    box(width: 100% * value, height: 5pt, fill: colour.plan.lighten(35%))
  } else if kind == "mark" { text(weight: "bold", fill: colour.plan, value) } else { value }
  set text(size: 9.5pt)
  table(
    columns: kinds.map(kind => (wide: 1fr, bar: 46pt).at(kind, default: auto)),
    align: (x, y) => (if kinds.at(x) == "number" { right } else { left }) + (if y == 0 { bottom } else { top }),
    stroke: (x, y) => (bottom: if y == 0 { 0.6pt + colour.ink } else { 0.4pt + colour.light }),
    inset: (x: 4pt, y: 3.6pt),
    table.header(..content.columns.map(column => small(column.heading))),
    ..content.rows.map(row => kinds.zip(row).map(pair => cell(..pair))).flatten(),
    ..content.at("total", default: ()).map(strong),
  )
  for note in content.at("notes", default: ()) { block(above: 6pt, small(note)) }
}

// Names and their values.
#let facts(pairs, columns: (auto, 1fr)) = text(size: 9.5pt, grid(
  columns: columns, column-gutter: 8pt, row-gutter: 5.5pt,
  ..pairs.map(((name, value)) => (text(fill: muted, name), value)).flatten(),
))
