// Pages through the orders of two accounts with Playwright's request API, which knows nothing of TokenTray.
import { request } from "playwright-core";

for (const baseURL of [process.env.TOKENTRAY_URL_ADMIN, process.env.TOKENTRAY_URL_BUYER]) {
  const api = await request.newContext({ baseURL, failOnStatusCode: true });
  for (let next = "/orders"; next; ) {
    const page = await (await api.get(next)).json();
    console.log(page.order);
    next = page.next;
  }
  await api.dispose();
}
