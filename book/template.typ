// The look of the book's papers, and their access to what the flow computed.

#assert("flow" in sys.inputs, message: "typeset this paper with scons, which computes its numbers")
#let flow = json(bytes(sys.inputs.flow))

/// Whether this is a size=quick build.
#let quick = flow.quick

#let accent = rgb("#1f4e79")
#let caution = rgb("#9a4a00")

/// A number, text or list that the flow computed.
#let value(name) = {
  assert(name in flow.numbers, message: "the flow computes no number called " + name)
  flow.numbers.at(name)
}

/// `x` with `digits` decimals; by default, to three significant figures.
#let fmt(x, digits: auto) = {
  if type(x) == str { return x }
  if type(x) == bool { return if x { "yes" } else { "no" } }
  if type(x) == array { return x.map(item => fmt(item, digits: digits)).join(", ") }
  if digits == auto {
    if x == calc.round(x) and calc.abs(x) < 1e9 { return str(int(x)) }
    let power = calc.floor(calc.log(calc.abs(x)))
    if power < -4 or power >= 9 {
      return [#fmt(x / calc.pow(10.0, power), digits: 1)#sym.space.nobreak.narrow×#sym.space.nobreak.narrow;10#super(str(power))]
    }
    digits = calc.max(2 - power, 0)
    if x == calc.round(x, digits: digits) { return str(x) }
  }
  let whole = int(calc.round(calc.abs(x) * calc.pow(10.0, digits)))
  let figures = str(whole)
  figures = "0" * calc.max(digits + 1 - figures.len(), 0) + figures
  if x < 0 and whole != 0 { "−" }
  if digits == 0 { figures } else { figures.slice(0, -digits) + "." + figures.slice(-digits) }
}

/// A number that the flow computed, times `scale`, as text.
#let num(name, digits: auto, scale: 1) = {
  let scaled(x) = if type(x) == array { x.map(scaled) } else if scale == 1 { x } else { x * scale }
  fmt(scaled(value(name)), digits: digits)
}

#let notice(title, body) = block(
  width: 100%,
  inset: (x: 9pt, y: 7pt),
  fill: caution.lighten(93%),
  stroke: (left: 2pt + caution),
  breakable: false,
  text(size: 9.5pt)[#text(fill: caution, weight: "bold", title) #body],
)

/// A notice that synthetic data take the place of the original's field data.
#let stand-in(body) = notice([Synthetic stand-in.], body)

/// The flow's Result of that name, or a grid of several. The first name is also its label.
#let fig(names, caption, width: auto, columns: 1, stand-in: false, placement: auto) = {
  let names = if type(names) == str { (names,) } else { names }
  let pictures = names.map(name => {
    assert(name in flow.figures, message: "the flow has no Result called " + name)
    image(flow.figures.at(name), width: if width == auto { auto } else { 100% })
  })
  let body = block(width: width, grid(columns: (1fr,) * columns, gutter: 6pt, ..pictures))
  if stand-in {
    caption = [#text(fill: caution, weight: "bold")[Synthetic stand-in, not field data.] #caption]
  }
  [#figure(body, caption: caption, kind: image, placement: placement)#label(names.first())]
}

/// A table: the header's cells, each row's cells, and last the caption.
#let tab(header, ..rest, name: none, columns: auto, align: auto) = {
  let (..rows, caption) = rest.pos()
  for row in rows {
    assert(row.len() == header.len(), message: "a row and the header differ in length")
  }
  let body = table(
    columns: if columns == auto { header.len() } else { columns },
    align: if align == auto { (x, _) => if x == 0 { left } else { right } } else { align },
    stroke: (_, y) => if y > 1 { (top: 0.3pt + luma(205)) },
    inset: (x: 5pt, y: 4pt),
    table.hline(stroke: 0.8pt),
    table.header(..header.map(strong), table.hline(stroke: 0.5pt)),
    ..rows.flatten().map(cell => table.cell(breakable: false)[#cell]),
    table.hline(stroke: 0.8pt),
  )
  show figure: set block(breakable: rows.len() > 8)
  [#figure(body, caption: caption, kind: table)#if name != none { label(name) }]
}

/// Rows of (the original's figure, what it shows, our counterpart).
#let counterparts(..rows, caption: [The figures of the original, and their counterparts here.]) = tab(
  ("Original", "What it shows", "Here"),
  ..rows.pos(),
  caption,
  name: "counterparts",
  columns: (auto, 1fr, auto),
  align: left,
)

/// Every Claim of the flow beside its measurement.
#let claims(caption: [Claims beside measurements. `scons check` tests every row.]) = {
  let row(claim) = {
    let unit = if claim.unit in ("", "%", "×", "°") { claim.unit } else { "\u{a0}" + claim.unit }
    let span((low, high)) = box({
      if low == none [≤ #fmt(high)] else if high == none [≥ #fmt(low)] else [#fmt(low) to #fmt(high)]
      unit
    })
    let digits = if claim.digits == none { auto } else { claim.digits }
    let colour = if not claim.passed { red.darken(20%) } else if claim.finding in ("Reproduced", "Holds") {
      green.darken(45%)
    } else { caution }
    let small(body) = [\ #text(size: 8pt, fill: luma(70), body)]
    (
      [#claim.statement#if claim.why != "" { small(emph(claim.why)) }],
      if claim.original == "" [—] else { claim.original },
      [#span(claim.within)#if claim.required != claim.within { small[checked: #span(claim.required)] }],
      box[#fmt(claim.value, digits: digits)#unit],
      text(fill: colour, claim.finding),
    )
  }
  tab(
    ("Claim", "Original", "Needs", "Measured", "Verdict"),
    ..flow.claims.map(row),
    caption,
    name: "claims",
    columns: (1fr, 17%, auto, auto, 15%),
    align: (left, left, left, right, left),
  )
}

/// The list of references, each as content.
#let references(..entries) = {
  heading(numbering: none)[References]
  set text(size: 9.5pt)
  set par(hanging-indent: 1.2em, justify: false, spacing: 0.8em)
  for entry in entries.pos() { par(entry) }
}

/// The page, the title and the abstract. Use it as `#show: paper.with(...)`.
#let paper(title: none, subtitle: none, abstract: none, body) = {
  set document(title: title, date: none)
  set page(
    paper: "a4",
    margin: (x: 2.5cm, top: 2.4cm, bottom: 2.4cm),
    numbering: "1",
    header: context if counter(page).get().first() > 1 {
      set text(size: 8.5pt, fill: luma(100))
      emph(title) + h(1fr) + if quick { text(fill: caution)[Quick size] }
    },
  )
  set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", region: "gb")
  set par(justify: true, leading: 0.6em, spacing: 1em)
  set heading(numbering: "1.1")
  show heading: set text(fill: accent)
  show heading: set block(above: 1.5em, below: 0.8em)
  show heading.where(level: 1): set text(size: 12.5pt)
  show heading.where(level: 2): set text(size: 11pt)
  set math.equation(numbering: "(1)")
  show ref: set text(fill: accent)
  show link: set text(fill: accent)
  show raw.where(block: true): block.with(width: 100%, inset: 7pt, radius: 2pt, fill: luma(246))
  show raw.where(block: true): set par(justify: false)
  show table: set text(size: 9pt)
  show table: set par(justify: false, leading: 0.45em)
  show figure.where(kind: table): set figure.caption(position: top)
  show figure.caption: it => block(sticky: it.position == top, align(left, text(size: 9pt)[
    *#it.supplement #context it.counter.display(it.numbering).* #it.body
  ]))

  // A float would otherwise rise above the title.
  place(top, float: true, clearance: 1.2em, block(width: 100%, {
    set par(justify: false)
    text(size: 20pt, weight: "bold", fill: accent, hyphenate: false, title)
    if subtitle != none { block(above: 0.9em, text(size: 12pt, fill: luma(70), subtitle)) }
    line(length: 100%, stroke: 0.6pt + accent)
    if abstract != none {
      set par(justify: true)
      pad(x: 1.2em, text(size: 10pt)[*Abstract.* #abstract])
    }
    if quick {
      notice[Quick size.][
        The surveys are smaller than the text intends, and so the figures and numbers are rougher.
        `scons` builds the full size.
      ]
    }
  }))
  body
}
