// The overview figure: a map with its legend beside it, on a page of its own size.
#set page(width: 720pt, height: auto, margin: 8pt, footer: none, fill: white)
#set text(font: (sans, "Libertinus Serif"), size: 9.5pt)

#let symbol(entry) = {
  let paint = rgb(entry.at("colour", default: "#ffffff"))
  if entry.shape == "dot" {
    circle(radius: 3pt, fill: paint, stroke: 0.8pt + rgb(entry.rim))
  } else if entry.shape == "dashes" {
    line(length: 18pt, stroke: (paint: paint, thickness: 2.5pt, dash: (5pt, 2pt)))
  } else if entry.shape == "line" {
    let length = 18pt - entry.width * 1pt
    line(length: length, stroke: (paint: paint, thickness: entry.width * 1pt, cap: "round"))
  } else if entry.shape == "mark" { text(weight: "bold", fill: colour.plan, entry.mark) }
}

#let group(one) = block(below: 15pt, {
  block(below: 6pt, strong(one.title) + if one.unit != "" { linebreak() + one.unit })
  grid(
    columns: (20pt, 1fr), column-gutter: 5pt, row-gutter: 5.5pt,
    align: (center + horizon, left + horizon),
    ..one.entries.map(entry => (symbol(entry), entry.label)).flatten(),
  )
})

#block(below: 9pt, text(size: 15pt, weight: "bold", data.title))
#block(below: 8pt, data.headline.join(linebreak()))
#grid(
  columns: (auto, 1fr), column-gutter: 10pt,
  picture(data.map), text(size: 8pt, data.groups.map(group).join()),
)
