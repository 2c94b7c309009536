// Draws what provebox.reports.layout arranged. A string is never read as markup.
#let report = data

#let ink = rgb("1d2733")
#let grey = rgb("5b6673")
#let navy = rgb("14467a")
#let red = rgb("b3261e")
#let amber = rgb("8f5400")
#let wash = rgb("f2f5f8")
#let hairline = 0.35pt + rgb("d3d9e0")
#let verdict-colours = ("pass": rgb("1b6e3c"), "fail": red, "invalid": amber)
#let gap = 6mm

// A name in a right-to-left script keeps its own order, whatever stands beside it.
#let right-to-left = regex("^[^\p{L}]*[\p{Arabic}\p{Hebrew}]")
#let words(string) = if string.contains(right-to-left) { "\u{2067}" + string + "\u{2069}" } else { string }
#let value(field) = if field.missing {
  text(fill: grey, style: "italic", weight: "regular", field.text)
} else { words(field.text) }
#let caption(body) = text(size: 7.5pt, fill: grey, body)
#let stamp = box(
  fill: red, inset: (x: 4pt), outset: (y: 2pt), radius: 1.5pt,
  text(fill: white, weight: "bold", "SIMULATED"),
)

#set document(title: report.running_title, author: report.laboratory.text)
#set text(font: report.fonts, size: 8.5pt, fill: ink, lang: "en", number-width: "tabular")
#set par(leading: 0.5em, spacing: 0.75em)
#set block(spacing: 0pt)
#set page(
  paper: report.paper,
  margin: (x: if report.paper == "a4" { 15mm } else { 17.95mm }, top: 12mm, bottom: 16mm),
  footer-descent: 3mm,
  footer: context block(stroke: (top: hairline), inset: (top: 5pt), caption(grid(
    columns: (1fr, auto, auto),
    column-gutter: gap,
    words(report.running_title),
    if report.simulated { stamp },
    {
      if report.number != none [Report number #text(fill: ink, weight: "semibold", report.number)#h(gap)]
      [Page #counter(page).display() of #counter(page).final().first()]
    },
  ))),
  foreground: if report.simulated {
    pdf.artifact(rotate(-50deg, text(size: 96pt, weight: "bold", fill: red.transparentize(93%), "SIMULATED")))
  },
)
// A word too long for its cell may break anywhere.
#show regex("[\p{Latin}\p{Greek}\p{Cyrillic}!-~]{26,}"): word => word.text.clusters().join(box())
#show regex("[±+-]?[\d.]{1,12} %"): box
#show heading.where(level: 1): title => block(above: 5mm, below: 2mm, text(size: 16pt, weight: "semibold", fill: navy, title.body))
#show heading.where(level: 2): title => block(
  below: 1.6mm, sticky: true, text(size: 9.5pt, weight: "semibold", fill: navy, title.body),
)

#let titled(section) = if section.title != "" { heading(level: 2, words(section.title)) }

#let fields(section) = {
  let cell(body, ..options) = grid.cell(stroke: (top: hairline), inset: (y: 2.7pt), ..options, body)
  let short(field) = cell(layout(room => {
    let name = text(fill: grey, words(field.label))
    let width = calc.min(measure(value(field)).width, calc.max(room.width - measure(name).width - 2mm, room.width * 0.6))
    grid(columns: (1fr, width + 0.1pt), column-gutter: 1.9mm, align: (left, right), name, value(field))
  }))
  let long(field) = cell(colspan: 3, layout(room => {
    let name = text(fill: grey, words(field.label))
    let width = calc.min(calc.max(measure(name).width + 3mm, 27mm), room.width / 2)
    grid(columns: (width, 1fr), name, value(field))
  }))
  titled(section)
  grid(
    columns: (1fr, 1fr, 1fr),
    column-gutter: gap,
    ..section.lines.map(line => line.map(short) + ([],) * (3 - line.len())).flatten(),
    ..section.long.map(long),
  )
}

#let rows(section) = {
  let head(column) = {
    text(weight: "semibold", words(column.name))
    if column.unit != "" { linebreak() + text(fill: grey, column.unit) }
  }
  let cells(row) = row.cells.enumerate().map(((index, cell)) => if row.muted {
    text(fill: grey, style: "italic", if index == 0 { "† " } + words(cell))
  } else if row.subheading { text(weight: "semibold", words(cell)) } else { words(cell) })
  // A table that may run over the page repeats its title there.
  let head-row = if section.rows.len() > 8 and section.title != "" { 1 } else { 0 }
  if head-row == 0 { titled(section) }
  set text(size: section.size_pt * 1pt)
  set par(leading: 0.4em)
  set table.cell(breakable: false) if section.rows.all(row => row.cells.all(cell => cell.len() < 500))
  table(
    columns: section.columns.map(column => column.mm * 1mm),
    align: (x, y) => (
      if section.columns.at(x).numeric { right } else { left } + if y == head-row { bottom } else { top }
    ),
    inset: (x, y) => (left: if section.columns.at(x).indented { 1em } else { 0.4em }, right: 0.4em, y: 2.7pt),
    stroke: (x, y) => (bottom: if y == head-row { 0.6pt + navy } else if y > head-row { hairline }),
    fill: (x, y) => if y == head-row { wash },
    table.header(
      ..(table.cell(colspan: section.columns.len(), align: left, inset: (x: 0pt, top: 0pt, bottom: 1.6mm), titled(section)),) * head-row,
      ..section.columns.map(head),
    ),
    ..section.rows.map(cells).flatten(),
  )
  if section.rows.any(row => row.muted) { block(above: 1.3mm, caption[† not used]) }
}

// A label is anchored at its baseline, as in SVG.
#let plot-label(label) = context {
  let body = text(size: 7.5pt, fill: rgb(label.colour), top-edge: "baseline", words(label.text))
  let width = measure(body).width
  let shift = ("start": 0, "middle": -0.5, "end": -1).at(label.anchor) * width
  place(top + left, dx: label.x * 1pt, dy: label.y * 1pt, rotate(
    label.degrees * 1deg, origin: top + left, move(dx: shift, box(width: width + 1pt, body)),
  ))
}

#let draw(section) = if section.type == "fields" {
  fields(section)
} else if section.type == "table" {
  rows(section)
} else if section.type == "note" {
  titled(section)
  for paragraph in section.paragraphs { par(words(paragraph)) }
} else if section.type == "plot" {
  titled(section)
  block({
    image(bytes(section.svg), format: "svg", width: section.width_mm * 1mm, alt: section.title)
    section.labels.map(plot-label).join()
  })
} else {
  grid(
    columns: section.parts.map(part => part.width_mm * 1mm),
    column-gutter: gap,
    ..section.parts.map(draw),
  )
}

// A short section stays on one page, and the last keeps with the signatures or the end mark.
#let sections(list, longest-unbroken) = for (index, section) in list.enumerate() {
  context {
    let long = section.type != "row" and measure(width: 180mm, draw(section)).height > longest-unbroken
    block(above: 4mm, width: 100%, breakable: long, sticky: not long and index == list.len() - 1, draw(section))
  }
}

#let ending(body) = block(above: 4mm, grid(
  columns: (1fr, auto, 1fr), column-gutter: 3mm, align: horizon,
  line(length: 100%, stroke: hairline), caption(body), line(length: 100%, stroke: hairline),
))

// The letterhead
#block(stroke: (bottom: 1pt + navy), inset: (bottom: 2.5mm), grid(
  columns: (auto, 1fr, auto),
  align: horizon,
  if report.logo.len() > 0 {
    context {
      let logo = image.with(bytes(report.logo), format: "png", alt: "Logo")
      let size = measure(logo())
      pad(right: 4mm, logo(width: calc.min(42mm, 12mm * (size.width / size.height))))
    }
  },
  pad(right: gap, {
    text(size: 11pt, weight: "semibold", value(report.laboratory))
    linebreak()
    text(fill: grey, value(report.address) + if report.country != "" { ", " + report.country })
  }),
  align(right, {
    if report.number != none [#caption[Report number] #text(size: 11pt, weight: "semibold", report.number) \ ]
    [#caption[Date of issue] #report.issued]
  }),
))
#heading(level: 1, {
  words(report.title)
  if report.tag != "" { h(0.6em) + text(fill: ink, weight: "regular", words(report.tag)) }
})
#if report.details.len() > 0 {
  block(above: 3mm, report.details.map(field => box(text(fill: grey, field.label)) + "\u{a0}\u{a0}" + value(field)).join(h(gap) + " "))
}

// The verdict and the main figures
#if report.verdict != none or report.headline.len() > 0 {
  let figure(index, field) = {
    let size = if field.text.len() > 44 { 9pt } else if index > 0 { 10pt } else if field.text.len() > 24 { 13pt } else { 18pt }
    stack(spacing: 4.5pt, caption(words(field.label)), text(size: size, weight: "semibold", value(field)))
  }
  let figures = report.headline.enumerate().map(((index, field)) => figure(index, field))
  let (main, others) = (figures.slice(0, calc.min(1, figures.len())), figures.slice(calc.min(1, figures.len())))
  block(above: 3mm, radius: 3pt, clip: true, grid(
    columns: (auto, auto, 1fr),
    align: horizon,
    fill: (x, y) => if x == 0 and report.verdict != none { verdict-colours.at(report.verdict) } else { wash },
    if report.verdict != none { pad(5mm, text(fill: white, size: 18pt, weight: "bold", report.verdict_word)) },
    context pad(left: 5mm, y: 3mm, main.map(body => block(width: calc.min(measure(body).width, 75mm), body)).join()),
    pad(left: 7mm, right: 3mm, y: 3mm, layout(room => {
      let set-in(count) = grid(columns: count, column-gutter: 5mm, row-gutter: 3mm, align: top, ..others)
      let fitting = range(1, others.len() + 1).filter(count => measure(set-in(count)).width <= room.width)
      let lines = calc.ceil(others.len() / calc.max(1, ..fitting))
      if lines > 0 { set-in(calc.ceil(others.len() / lines)) }
    })),
  ))
}
#for notice in report.notices {
  block(above: 2mm, width: 100%, inset: 5pt, radius: 2pt, stroke: 0.7pt + red, text(fill: red, weight: "semibold", notice))
}
#if report.findings.len() > 0 {
  block(above: 3mm, grid(
    columns: (15mm, 1fr),
    row-gutter: 1.7mm,
    ..report.findings.map(finding => (
      text(weight: "semibold", fill: if finding.label == "Reason" { red } else { amber }, finding.label),
      finding.message,
    )).flatten(),
  ))
}

#sections(report.body, 40mm)

#block(breakable: false, above: 4mm, {
  if report.signatories.len() > 0 {
    grid(
      columns: (1fr,) * report.signatories.len(),
      column-gutter: gap,
      ..report.signatories.map(field => text(weight: "semibold", fill: navy, field.label) + h(0.8em) + value(field)),
      ..report.signatories.map(_ => v(9mm) + block(
        width: 100%, stroke: (top: 0.6pt + ink), inset: (top: 3pt), caption[Signature #h(1fr) Date #h(10mm)],
      )),
    )
    block(above: 3mm, caption(report.scope))
  }
  ending(if report.appendix.len() > 0 [The appendix follows] else [End of report])
})

#if report.appendix.len() > 0 {
  pagebreak()
  heading(level: 1)[Appendix]
  sections(report.appendix, 80mm)
  ending[End of report]
}
