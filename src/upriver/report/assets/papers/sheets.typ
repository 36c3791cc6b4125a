// A page for each measure.
#for sheet in data.sheets {
  one-page({
    kicker(sheet.kicker)
    heading(sheet.title)
    par(text(size: 12pt, sheet.lead))
    figures(sheet.figures)
    grid(
      columns: (auto, 1fr), column-gutter: 12pt,
      picture(sheet.map),
      {
        picture(sheet.locator)
        set text(size: 9.5pt)
        for (name, value) in sheet.place { block(above: 8pt, small(name) + linebreak() + value) }
      },
    )
    legend(sheet.map.legend)
    for part in sheet.parts {
      heading(level: 2, part.title)
      if "columns" in part { listing(part) }
      if "facts" in part { facts(part.facts, columns: (auto, 1fr, auto, 1fr)) }
      if "text" in part { block(above: 6pt, text(size: 9.5pt, part.text)) }
    }
  })
}
