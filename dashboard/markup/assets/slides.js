// Figures as a picture for a slide: with a title, each figure's name, and the key to the colours.

const SLIDE = { width: 1280, height: 720, margin: 36, gap: 20 }
const PNG_SCALE = 1.5 // 1920 × 1080 pixels
const PRINT = { color: "#1c2733", fontFamily: "Arial, Helvetica, sans-serif", size: 15 }
const KEY_HEIGHT = 52
const NAME_HEIGHT = 26

function shape(parent, tag, attributes, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag)
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value)
  element.textContent = text ?? ""
  parent?.append(element)
  return element
}

// Writes at most `most` lines, and returns the place below them.
function write(slide, text, { x, y, width, size, most = 1, weight = "normal", fill = PRINT.color }) {
  const ruler = document.createElement("canvas").getContext("2d")
  ruler.font = `${weight} ${size}px ${PRINT.fontFamily}`
  const fits = line => ruler.measureText(line).width <= width
  const lines = [""]
  for (const word of text.replace(/[\x00-\x1f\ufffe\uffff]/g, " ").split(/\s+/)) {
    const longer = `${lines.at(-1)} ${word}`.trim()
    if (fits(longer) || lines.length === most) lines[lines.length - 1] = longer
    else lines.push(word)
  }
  for (let line of lines) {
    while (!fits(line)) line = `${[...line].slice(0, -2).join("")}…`
    y += 1.25 * size
    shape(slide, "text", { x, y: y - 0.3 * size, "font-size": size, "font-weight": weight, fill }, line)
  }
  return y
}

function drawKey(slide, { label, colours, ticks }) {
  const [x, y, width] = [SLIDE.width / 2 - 60, SLIDE.height - KEY_HEIGHT, 360]
  const gradient = shape(shape(slide, "defs", {}), "linearGradient", { id: "key" })
  colours.forEach((colour, n) => shape(gradient, "stop", { offset: n / (colours.length - 1), "stop-color": colour }))
  shape(slide, "text", { x: x - 14, y: y + 13, "text-anchor": "end" }, label)
  shape(slide, "rect", { x, y, width, height: 16, fill: "url(#key)", stroke: "#a9b3bd" })
  for (const [share, text] of ticks) {
    shape(slide, "path", { d: `M${x + share * width} ${y + 16}v4`, stroke: PRINT.color })
    shape(slide, "text", { x: x + share * width, y: y + 35, "text-anchor": "middle" }, text)
  }
}

// As it is zoomed and turned now. A flat figure stays a drawing; a surface can only be a picture.
async function drawFigure(slide, plot, x, y, width, height) {
  const layout = { ...plot.layout, template: template(PRINT), width, height }
  if (layout.scene) {
    const sceneHeight = Math.min(height, width / SCENE_SHAPE)
    layout.scene = { ...layout.scene, zaxis: { ...layout.scene.zaxis, title: plot.zTitle } }
    const figure = { data: plot.data, layout, config: { plotGlPixelRatio: 2 } }
    const href = await Plotly.toImage(figure, { format: "png", width, height: sceneHeight, scale: 2 })
    return shape(slide, "image", { href, x, y: y + (height - sceneHeight) / 3, width, height: sceneHeight })
  }
  const text = await Plotly.toImage({ data: plot.data, layout }, { format: "svg", width, height, imageDataOnly: true })
  shape(slide, "g", { transform: `translate(${x} ${y})` }).append(
    new DOMParser().parseFromString(text, "image/svg+xml").documentElement,
  )
}

async function slideOf({ title, subtitle, key }, cells) {
  const { width, height, margin, gap } = SLIDE
  const looks = { "font-family": PRINT.fontFamily, "font-size": PRINT.size, fill: PRINT.color }
  const slide = shape(null, "svg", { width, height, viewBox: `0 0 ${width} ${height}`, ...looks })
  shape(slide, "rect", { width, height, fill: "#fff" })
  const text = { x: margin, width: width - 2 * margin }
  let top = write(slide, title, { ...text, y: margin - 12, size: 28, weight: "bold" })
  top = write(slide, subtitle, { ...text, y: top + 4, size: 16, most: 2, fill: "#55616d" }) + 14
  if (key) drawKey(slide, key)

  const rows = Math.ceil(cells.length / 3)
  const columns = Math.ceil(cells.length / rows)
  const cellWidth = Math.floor((text.width - (columns - 1) * gap) / columns)
  const cellHeight = Math.floor((height - top - (key ? KEY_HEIGHT + 16 : margin / 2)) / rows)
  for (const [n, { children: [caption, plot] }] of cells.entries()) {
    const [x, y] = [margin + (n % columns) * (cellWidth + gap), top + Math.floor(n / columns) * cellHeight]
    write(slide, caption.textContent, { x, y, width: cellWidth, size: 18, weight: "bold" })
    await drawFigure(slide, plot, x, y + NAME_HEIGHT, cellWidth, cellHeight - NAME_HEIGHT)
  }
  return new Blob([new XMLSerializer().serializeToString(slide)], { type: "image/svg+xml" })
}

async function asPng(svg) {
  const picture = Object.assign(new Image(), { src: URL.createObjectURL(svg) })
  await picture.decode()
  const [width, height] = [SLIDE.width * PNG_SCALE, SLIDE.height * PNG_SCALE]
  const canvas = Object.assign(document.createElement("canvas"), { width, height })
  canvas.getContext("2d").drawImage(picture, 0, 0, width, height)
  URL.revokeObjectURL(picture.src)
  return new Promise(resolve => canvas.toBlob(resolve))
}

// Of all the row's figures, or of the one in `cell`.
async function saveSlide(root, format, cell) {
  await drawNow(root)
  const svg = await slideOf(root.slide, cell ? [cell] : [...root.children])
  const href = URL.createObjectURL(format === "png" ? await asPng(svg) : svg)
  const words = `${root.slide.title} ${cell?.firstChild.textContent ?? ""}`.toLowerCase().match(/[\p{L}\p{N}]+/gu)
  Object.assign(document.createElement("a"), { href, download: `${words.join("-").slice(0, 80)}.${format}` }).click()
  setTimeout(() => URL.revokeObjectURL(href), 60_000)
}
