// Prints, as JSON, the headers that PostFinance Checkout's own SDK makes for each of its operations. It sends nothing.
const [user, secret, space] = process.argv.slice(2);
const sdk = require('postfinancecheckout-5');

// One value serves for every parameter: it is a date where the SDK wants one, and else the number 7.
const anything = { toISOString: () => '2026-01-01T00:00:00.000Z', toString: () => '7' };
const parameters = new Proxy({}, { get: (_, name) => (name === 'space' ? space : anything) });

const operations = [];
const signed = new Error('signed');
const auth = new sdk.HttpBearerAuth(+user, secret);
const httpBearerAuth = {
  async applyToRequest(path, method, query, headers) {
    await auth.applyToRequest(path, method, {}, headers);
    operations.push({ method, path, headers });
    throw signed;
  },
};

async function main() {
  for (const [name, Service] of Object.entries(sdk).filter(([name]) => name.endsWith('Service'))) {
    const service = new Service(new sdk.Configuration({ basePath: 'http://127.0.0.1:1', httpBearerAuth }));
    for (const operation of Object.getOwnPropertyNames(Service.prototype).filter((method) => method.endsWith('Raw'))) {
      const outcome = await service[operation](parameters).catch((error) => error);
      if (outcome !== signed) throw new Error(`${name}.${operation} was not signed: ${outcome}`);
    }
  }
  console.log(JSON.stringify(operations));
}

main();
