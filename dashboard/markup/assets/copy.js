// The button that copies the link.

async function copy(text) {
  try {
    await navigator.clipboard.writeText(text)
    return true
  } catch {
    // The clipboard is off limits on a plain http server, but a selection can still be copied.
    const area = document.body.appendChild(document.createElement("textarea"))
    area.value = text
    area.select()
    const copied = document.execCommand("copy")
    area.remove()
    return copied
  }
}

// A click also sends what was still being typed, so the link that has it comes a moment later.
const CATCH_UP_MS = 3000

export default function ({ data, parentElement }) {
  const button = parentElement.querySelector("button")
  const isLate = data.link !== button.link && performance.now() - button.clickedAt < CATCH_UP_MS
  button.link = data.link
  if (isLate) copy(data.link)
  button.onclick = async () => {
    button.clickedAt = performance.now()
    addEventListener("pointerdown", () => (button.clickedAt = undefined), { once: true })
    button.textContent = (await copy(button.link)) ? "Copied ✓" : "Not copied"
    setTimeout(() => (button.textContent = "Copy link"), 2000)
  }
}
