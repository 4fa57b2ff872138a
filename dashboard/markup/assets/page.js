// Two things that only the browser can do: copy the link, and turn all surfaces together.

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

function turnTogether(event) {
  const leader = event.target.closest?.(".js-plotly-plot")
  if (!leader?._fullLayout?.scene || leader.leads) return
  leader.leads = true
  leader.on("plotly_relayout", change => {
    const camera = change["scene.camera"]
    if (!camera || !leader.matches(":hover")) return
    for (const plot of document.querySelectorAll(".js-plotly-plot")) {
      if (plot !== leader && plot._fullLayout?.scene) {
        window.Plotly.relayout(plot, { "scene.camera": camera })
      }
    }
  })
}

export default function ({ data, parentElement }) {
  const button = parentElement.querySelector("button")
  button.onclick = async () => {
    button.textContent = (await copy(data.link)) ? "Copied ✓" : "Not copied"
    setTimeout(() => (button.textContent = "Copy link"), 2000)
  }
  document.addEventListener("pointerover", turnTogether)
  return () => document.removeEventListener("pointerover", turnTogether)
}
