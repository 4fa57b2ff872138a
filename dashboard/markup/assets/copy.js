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

export default function ({ data, parentElement }) {
  const button = parentElement.querySelector("button")
  button.onclick = async () => {
    button.textContent = (await copy(data.link)) ? "Copied ✓" : "Not copied"
    setTimeout(() => (button.textContent = "Copy link"), 2000)
  }
}
