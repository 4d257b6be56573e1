// Pages through the orders of two accounts with Node's fetch, which has no cookie jar of its own.
for (const base of [process.env.TOKENTRAY_URL_ADMIN, process.env.TOKENTRAY_URL_BUYER]) {
  const jar = new Map();
  for (let next = "/orders"; next; ) {
    const cookie = [...jar.values()].join("; ");
    const reply = await fetch(new URL(next, base), { headers: { cookie } });
    if (!reply.ok) throw new Error(await reply.text());
    for (const line of reply.headers.getSetCookie()) jar.set(line.split("=")[0], line.split(";")[0]);
    const page = await reply.json();
    console.log(page.order);
    next = page.next;
  }
}
