// The name, address, logo and paper size on every report.

import { get, post, upload } from "./api.js";
import { form, h, labelled, notice, outcomeLine, select, submit, ticked } from "./dom.js";

export async function laboratoryCard() {
  const kept = await get("laboratory").catch((error) => ({ fault: error.message }));
  const line = outcomeLine();
  const name = h("input", { value: kept.name });
  const address = h("textarea", { rows: 2 }, kept.address);
  const country = h("input", { value: kept.country, maxlength: 2 });
  const paper = select([["a4", "A4"], ["letter", "Letter"]], kept.paper);
  const logo = h("input", { type: "file", accept: "image/*" });
  const keepLogo = h("input", { type: "checkbox", checked: !kept.fault });

  async function save() {
    await post("laboratory/save", {
      name: name.value,
      address: address.value,
      country: country.value,
      paper: paper.value,
      logo: logo.files[0] && (await upload(logo.files[0])),
      keep_logo: keepLogo.checked,
    });
    return "Saved.";
  }

  const fields = [
    labelled("Company or laboratory", name),
    labelled("Address", address),
    labelled("Country", country, "Two letters, such as US"),
    labelled("Paper", paper),
    labelled("Logo", logo),
    kept.logo && ticked("Keep the present logo", keepLogo),
  ];
  return h(
    "details.card",
    null,
    h("summary", null, "Your company on reports"),
    kept.fault && notice(kept.fault, "bad"),
    form(() => line.attempt(save), h("div.fields", null, fields), h("div.actions", null, submit("Save company")), line),
  );
}
