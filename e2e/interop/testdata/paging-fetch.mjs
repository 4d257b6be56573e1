// Pages through the orders of two accounts with Node's fetch, which has no cookie jar of its own.
for (const base of [process.env.TOKENTRAY_URL_ADMIN, process.env.TOKENTRAY_URL_BUYER]) {
  let cookie = "";
  for (let next = "/orders"; next; ) {
    const reply = await fetch(new URL(next, base), { headers: { cookie } });
    if (!reply.ok) throw new Error(await reply.text());
    cookie = reply.headers.getSetCookie().map((line) => line.split(";")[0]).join("; ");
    const page = await reply.json();
    console.log(page.order);
    next = page.next;
  }
}
