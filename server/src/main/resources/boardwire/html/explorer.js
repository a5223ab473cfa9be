// The token is only ever in its input and in the header of a call: never in the address or in storage.
const { services, types } = await (await fetch("contract.json")).json();
const byId = (id) => document.getElementById(id);
const element = (tag, properties, ...content) => {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...content);
  return made;
};
const rpcs = new Map(services.flatMap((service) => service.methods.map((method) => [`${service.name}/${method.name}`, method])));

function listServices() {
  const wanted = byId("search").value.trim().toLowerCase();
  const groups = services.flatMap((service) => {
    const links = service.methods
      .filter((method) => `${service.name}/${method.name}`.toLowerCase().includes(wanted))
      .map((method) => element("a", { href: `#${service.name}/${method.name}` }, method.name));
    const open = wanted !== "" || location.hash.startsWith(`#${service.name}/`);
    return links.length ? [element("details", { open }, element("summary", {}, service.name), ...links)] : [];
  });
  byId("services").replaceChildren(...groups);
}

// Types can hold themselves, so each is filled in only when it is opened.
function describeType(name, label, open) {
  const details = element("details", { open }, element("summary", {}, label));
  const fill = () => {
    const rows = types[name].members.flatMap((member) => {
      const heading = element("code", {}, member.type ? `${member.name}: ${member.type}` : member.name);
      return [
        element("dt", {}, types[member.holds] ? describeType(member.holds, heading, false) : heading),
        element("dd", {}, member.comment),
      ];
    });
    details.append(element("dl", {}, ...rows));
  };
  if (open) fill();
  else details.addEventListener("toggle", fill, { once: true });
  return details;
}

function showRpc() {
  const method = rpcs.get(location.hash.slice(1));
  if (!method) return;
  byId("name").textContent = location.hash.slice(1);
  byId("comment").textContent = method.comment + (method.streams ? " It is a stream, which this page cannot call." : "");
  byId("try").hidden = method.streams;
  byId("request").value = JSON.stringify(method.example, null, 2);
  byId("status").textContent = byId("response").textContent = "";
  byId("types").replaceChildren(
    describeType(method.request, element("strong", {}, method.request), true),
    describeType(method.response, element("strong", {}, method.response), true),
  );
}

async function send() {
  const token = byId("token").value.trim().replace(/^Bearer /, "");
  byId("status").textContent = "Sending";
  byId("response").textContent = "";
  try {
    const response = await fetch(`../boardwire.v1.${location.hash.slice(1)}`, {
      method: "POST",
      headers: { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) },
      body: byId("request").value,
    });
    byId("response").textContent = JSON.stringify(await response.json(), null, 2);
    byId("status").textContent = `HTTP ${response.status}`;
  } catch (failure) {
    byId("status").textContent = failure.message;
  }
}

byId("search").addEventListener("input", listServices);
byId("send").addEventListener("click", send);
addEventListener("hashchange", showRpc);
listServices();
showRpc();
