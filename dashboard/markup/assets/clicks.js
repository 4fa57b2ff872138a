// Two kinds of click that would act on something other than what the user means.

const REMOVES = '[class*="st-key-remove"], [data-remove]'
const DOWNLOADS = '[data-testid="stDownloadButton"] button'
const AT_REST_MS = 400

// A double click removes one thing. By its second click another may have moved under the pointer.
function removeOnce() {
  let hasRemoved = false
  const guard = event => {
    if (event.detail <= 1) hasRemoved = Boolean(event.target.closest?.(REMOVES))
    else if (hasRemoved) event.stopImmediatePropagation()
  }
  addEventListener("click", guard, { capture: true })
}

// A click also sends what was still being typed. The file is made once the page has taken that in.
function downloadWhenAtRest() {
  const isAtWork = () => !document.querySelector('[data-test-script-state="notRunning"]')
  let wasTyping, waiting
  addEventListener("pointerdown", () => (wasTyping = document.activeElement?.matches("input, textarea, [role=spinbutton]")), true)
  const guard = event => {
    const label = event.isTrusted && event.target.closest?.(DOWNLOADS)?.textContent
    if (!label || !(wasTyping || isAtWork())) return
    event.stopImmediatePropagation()
    let restingSince = performance.now()
    clearInterval(waiting)
    waiting = setInterval(() => {
      if (isAtWork()) restingSince = performance.now()
      if (performance.now() - restingSince < AT_REST_MS) return
      clearInterval(waiting)
      Array.from(document.querySelectorAll(DOWNLOADS)).find(button => button.textContent === label)?.click()
    }, 50)
  }
  addEventListener("click", guard, { capture: true })
}

if (!window.lfGuardsClicks) {
  window.lfGuardsClicks = true
  removeOnce()
  downloadWhenAtRest()
}
