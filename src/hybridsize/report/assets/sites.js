// Shows one site's details at a time, chosen from a menu. Print shows them all.

const sites = [...document.querySelectorAll(".site")];

function openSite(index) {
  sites.forEach((site, k) => site.classList.toggle("closed", k !== index));
  sites[index].querySelector(".site-bar").prepend(siteChooser);
}

const siteMenu = element("select", {}, ...sites.map((site) => new Option(site.querySelector("h2").textContent)));
const siteChooser = element("label", {}, "In detail", siteMenu);
siteMenu.onchange = () => {
  openSite(siteMenu.selectedIndex);
  siteMenu.focus({ preventScroll: true });
};
if (sites.length > 1) openSite(0);
