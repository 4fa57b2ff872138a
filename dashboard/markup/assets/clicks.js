// A double click removes one thing. By its second click another may have moved under the pointer.

if (!window.lfGuardsClicks) {
  window.lfGuardsClicks = true
  let hasRemoved = false
  const guard = event => {
    if (event.detail <= 1) hasRemoved = Boolean(event.target.closest?.('[class*="st-key-remove"], [data-remove]'))
    else if (hasRemoved) event.stopImmediatePropagation()
  }
  addEventListener("click", guard, { capture: true })
}
