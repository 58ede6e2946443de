{
  const { network, plans } = JSON.parse(document.getElementById("data").textContent);
  const map = EdgeonMap.mount(document.getElementById("map"), { network, plan: plans[0] });
  const slider = document.getElementById("year");
  const show = (year) => {
    slider.value = year;
    map.setPlan(plans[year]);
    for (const part of document.querySelectorAll("[data-year]")) {
      const isShown = Number(part.dataset.year) === year;
      if (part.matches("tr")) part.classList.toggle("chosen", isShown);
      else part.hidden = !isShown;
    }
    slider.setAttribute("aria-valuetext", document.querySelector("#years > :not([hidden]) b").textContent);
  };
  slider.oninput = () => show(slider.valueAsNumber);
  for (const row of document.querySelectorAll("tr[data-year]")) row.onclick = () => show(Number(row.dataset.year));
  // A browser that comes back to the page may have kept the slider's place.
  show(slider.valueAsNumber);
  globalThis.map = map;
}
