// The brief: the answer and the map, then the measures and what they rest on.
#one-page({
  kicker(data.kind)
  heading(data.title)
  par(leading: 0.5em, text(size: 14.5pt, data.headline))
  if data.outlook != "" { block(above: 11pt, text(size: 11.5pt, data.outlook)) }
  figures(data.figures)
  picture(data.map)
  legend(data.map.legend)
  for sentence in data.basis { block(above: 11pt, sentence) }
})

#one-page({
  for part in data.tables {
    heading(level: 2, part.title)
    listing(part)
  }
  if data.curve != none or data.effects.len() > 0 {
    block(above: 15pt, grid(
      columns: (if data.curve == none { () } else { (auto,) }) + (1fr,), column-gutter: 18pt,
      ..if data.curve != none {
        (block(width: data.curve.width * 1pt, {
          heading(level: 2, "What each budget would buy")
          picture(data.curve, framed: false)
          block(above: 4pt, small(data.curve_caption))
        }),)
      },
      if data.effects.len() > 0 {
        heading(level: 2, "In figures")
        facts(data.effects)
      },
    ))
  }
  heading(level: 2, "What it rests on")
  set text(size: 9.5pt)
  list(..data.rests_on.map(((lead, rest)) => if lead == "" { rest } else { strong(lead) + " " + rest }))
  block(above: 9pt, small(data.terms))
})
