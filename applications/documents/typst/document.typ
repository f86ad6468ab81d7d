// Sets a tree of eligibility.blocks on A4. Every string arrives as JSON and stays text.
// No type is under 8 pt, and none in the key terms under 12 pt (電気事業法施行規則 3条の12 ⑬).

#let data = json(bytes(sys.inputs.document))

#let fonts = ("Noto Sans CJK JP", "Source Sans Pro")
#let ink = rgb("1a1a1c")
#let muted = rgb("4a4d55")
#let accent = rgb("00118f")
#let red = rgb("d00000")
#let pale = rgb("f1f3f7")
#let side = 19mm
#let hairline = 0.4pt + rgb("b4b8c1")

#let plain = (body: 9.5pt, small: 8.5pt, ink: ink, muted: muted, fill: pale, rule: hairline)
#let compact = plain + (body: 8.5pt)
#let looks = (
  key_terms: plain + (body: 12pt, small: 12pt, fill: none),
  cooling_off: (body: 10.5pt, small: 9.5pt, ink: red, muted: red, fill: none, rule: 0.4pt + red),
)

#let margin-text(left, right) = {
  set text(8.5pt, muted)
  grid(columns: (1fr, auto), column-gutter: 8mm, left, right)
}

#set document(title: data.title)
#set text(font: fonts, lang: "ja", size: plain.body, fill: ink, cjk-latin-spacing: none)
#set text(top-edge: 0.88em, bottom-edge: -0.12em, overhang: false)
#set par(leading: 0.55em, spacing: 0.8em)
#set list(marker: "・", body-indent: 0.1em, spacing: 0.7em)
#set enum(spacing: 0.7em)
#set page(
  paper: "a4",
  margin: (x: side, top: 23mm, bottom: 21mm),
  header: margin-text(
    {
      if data.sample { text(red, weight: "bold")[見本#h(1em)] }
      context if counter(page).get().first() > 1 { data.title }
    },
    text(ink, weight: "bold", data.reference),
  ),
  footer: margin-text(data.shop, context counter(page).display("1 / 1", both: true)),
  background: if data.sample { rotate(-30deg, text(150pt, rgb("f7eeee"), weight: "bold")[見本]) },
)

// The Japanese font lacks Ł, and puts the accent of č on the next letter. Words with an accent are
// set with their neighbours in the Latin font, which is the same design drawn smaller.
#let latin = "[A-Za-z\u{c0}-\u{d6}\u{d8}-\u{f6}\u{f8}-\u{2bc}\u{300}-\u{36f}\u{1e00}-\u{1eff}]"
#let accented = "[" + latin + "--A-Za-z]"
#let gap = "[ '’.-]*"
#show regex("(?:" + latin + gap + ")*" + accented + "(?:" + gap + latin + "|\\p{M})*"): set text(
  font: fonts.rev(),
  size: 1.1em,
)

// A mail address or a hash has nowhere to break; an empty box offers a place and adds no character.
#let anywhere(words) = words.clusters().join(box())
// A URL moves to the next line whole. One that is longer than a line breaks after a slash.
#let url(words) = box(words.matches(regex("[^/]*/+|[^/]+")).map(step => box(anywhere(step.text))).join())
#show regex("https?://[!-~]+|[^\\s\\p{Han}\\p{Hiragana}\\p{Katakana}（）「」、。：]{30,}"): run => {
  let (before, ..after) = run.text.split("http")
  if run.text.contains("://") and after != () {
    anywhere(before) + url(run.text.slice(before.len()))
  } else { anywhere(run.text) }
}

#show heading.where(level: 2): set block(above: 1.2em, below: 0.6em)

// Kept on one page, unless it is taller than `within`.
#let unsplit(body, within: 0mm, ..options) = context block(
  width: 100%,
  breakable: measure(body, width: 210mm - 2 * side).height > within,
  ..options,
  body,
)

// Its width in full-width characters, near enough: those take three bytes and ASCII one.
#let length(words) = (words.len() + words.clusters().len()) / 4

// Bytes, with a line break counted as a line full of them.
#let bulk(words) = words.len() + 60 * words.matches("\n").len()

// A row moves to the next page whole, unless it might not fit on one.
#let cells(row, first: "regular", rest: "regular") = {
  let breakable = row.any(words => bulk(words) > 600)
  row.enumerate().map(((x, words)) => {
    table.cell(breakable: breakable, text(weight: if x == 0 { first } else { rest }, words))
  })
}

#let is-short(rows, most) = rows.len() <= most and rows.flatten().map(bulk).sum(default: 0) < 2000

#let facts(item, look) = block(breakable: not is-short(item.rows, 7), table(
  columns: (if look.body > 11pt { 30% } else { 34% }, 1fr),
  stroke: (_, _) => (y: look.rule),
  fill: (x, _) => if x == 0 { look.fill },
  ..item.rows.map(cells.with(first: if look.fill == none { "bold" } else { "regular" })).flatten(),
))

#let grid-of(item, look) = {
  let numeric = item.at("numeric", default: ())
  // The columns share the page by the length of what they hold.
  let width(x) = {
    let longest = calc.max(0, ..item.rows.map(row => length(row.at(x))))
    (calc.clamp(calc.max(longest, calc.min(length(item.head.at(x)), 8)), 4, 22) + 2) * 1fr
  }
  if item.caption != "" {
    block(sticky: true, above: 1.2em, below: 0.5em, text(weight: "bold", item.caption))
  }
  block(breakable: not is-short(item.rows, 12), table(
    columns: range(item.head.len()).map(width),
    align: (x, _) => if x in numeric { right } else { left },
    stroke: (_, _) => (y: look.rule),
    fill: (_, y) => if y == 0 { look.fill },
    table.header(..cells(item.head, first: "bold", rest: "bold")),
    ..item.rows.map(cells).flatten(),
  ))
}

#let blanks(item) = block(breakable: item.labels.len() > 10, table(
  columns: (auto, 1fr),
  rows: 14mm,
  align: bottom,
  stroke: (_, _) => (bottom: 0.6pt + ink),
  ..item.labels.map(label => (label, none)).flatten(),
))

#let signature(item) = {
  let unit = 105mm / item.width
  let pen = stroke(paint: ink, thickness: 1.3pt, cap: "round", join: "round")
  let path(numbers) = {
    let points = numbers.chunks(2).map(((x, y)) => (x * unit, y * unit))
    // The first step is a hair long, so that a stroke of one point leaves a dot.
    let (x, y) = points.first()
    (curve.move((x + 0.01pt, y)), ..points.map(curve.line))
  }
  block(breakable: false, above: 1.2em, {
    block(below: 0.5em, text(weight: "bold", item.label))
    block(
      width: item.width * unit,
      height: item.height * unit,
      stroke: hairline,
      radius: 2mm,
      place(curve(stroke: pen, ..item.strokes.map(path).flatten())),
    )
  })
}

#let tick(item) = block(above: 1em, grid(
  columns: (1.7em, 1fr),
  box(width: 1.1em, height: 1.1em, stroke: 0.7pt + ink, if item.ticked {
    place(center + horizon, text(weight: "bold")[✓])
  }),
  text(weight: "bold", item.text),
))

#let picture(item) = block(breakable: false, above: 1.2em, {
  block(below: 0.5em, text(weight: "bold", item.label))
  block(stroke: hairline, image(bytes(item.svg), format: "svg", alt: item.label, width: item.mm * 1mm))
})

// Every section but this one, in two columns.
#let contents(_) = context {
  let own = query(selector(heading.where(level: 1)).before(here())).last().location()
  let entries = query(heading.where(level: 1)).filter(each => each.location() != own).map(each => {
    let page = counter(page).at(each.location()).first()
    link(each.location(), [#each.body #box(width: 1fr, repeat(gap: 2pt, text(muted)[.])) #page])
  })
  set text(plain.small)
  let halves = entries.chunks(calc.ceil(entries.len() / 2))
  grid(columns: (1fr, 1fr), column-gutter: 9mm, ..halves.map(half => stack(spacing: 0.6em, ..half)))
}

#let draw(item, look) = {
  let kind = item.type
  if kind == "heading" {
    show heading: set text(look.body + 0.5pt)
    heading(level: 2, item.text)
  } else if kind == "text" {
    par(text(weight: if item.at("strong", default: false) { "bold" } else { "regular" }, item.text))
  } else if kind == "note" {
    par(text(look.small, look.muted, item.text))
  } else if kind == "list" {
    (if item.at("ordered", default: false) { enum } else { list })(..item.items)
  } else if kind == "facts" {
    facts(item, look)
  } else if kind == "table" {
    grid-of(item, look)
  } else {
    (blanks: blanks, signature: signature, tick: tick, picture: picture, contents: contents).at(kind)(item)
  }
}

#let ruled(it) = block(
  width: 100%,
  sticky: true,
  above: 7mm,
  below: 3mm,
  inset: (bottom: 1.6mm),
  stroke: (bottom: 0.9pt + accent),
  text(12pt, accent, it.body),
)

#let section(part) = {
  let frame = part.at("frame", default: "")
  let look = looks.at(frame, default: if part.at("compact", default: false) { compact } else { plain })
  set text(look.body, look.ink)
  set table(inset: (x: 0.6em, y: 0.42em))
  show heading.where(level: 1): it => if frame == "" { ruled(it) } else {
    block(sticky: true, below: 3mm, text(14pt, it.body))
  }
  let body = heading(part.title) + for (index, item) in part.blocks.enumerate() {
    let next = part.blocks.at(index + 1, default: (type: "")).type
    // A sentence stays with the list or table that it introduces.
    let introduces = item.type == "text" and next in ("list", "facts", "table")
    if introduces { block(sticky: true, draw(item, look)) } else { draw(item, look) }
  }
  if frame != "" { body = block(width: 100%, inset: 5mm, stroke: 1.6pt + look.ink, body) }
  if "part" in part {
    body = block(sticky: true, inset: (top: 5mm), below: 4mm, text(16pt, ink, weight: "bold", part.part)) + body
  }
  if part.at("new_page", default: false) { pagebreak(weak: true) }
  if frame != "" or part.at("together", default: false) {
    unsplit(body, within: 250mm, above: 7mm)
  } else { body }
}

#block(below: 6mm, text(18pt, weight: "bold", data.title))
#for part in data.sections { section(part) }
