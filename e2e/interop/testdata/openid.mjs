// Runs oidc-provider on a free loopback port, and prints its address.
// The argument is the public JWK of the client that uses private_key_jwt.
import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import Provider from 'oidc-provider';

const server = createServer().listen(0, '127.0.0.1');
await once(server, 'listening');
const issuer = `http://127.0.0.1:${server.address().port}`;

const client = (client_id, token_endpoint_auth_method, more) => ({
  client_id,
  token_endpoint_auth_method,
  application_type: 'native', // so that any loopback port may be the redirect's
  redirect_uris: ['http://127.0.0.1/callback'],
  grant_types: ['authorization_code', 'refresh_token', 'client_credentials', 'urn:ietf:params:oauth:grant-type:device_code'],
  ...more,
});
const client_secret = 'a secret: with +, % & = that needs encoding';

const provider = new Provider(issuer, {
  clients: [
    client('basic', 'client_secret_basic', { client_secret }),
    client('post', 'client_secret_post', { client_secret }),
    client('none', 'none', { grant_types: ['authorization_code', 'refresh_token'] }),
    client('private_key_jwt', 'private_key_jwt', { jwks: { keys: [JSON.parse(process.argv[2])] } }),
  ],
  jwks: { keys: [generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' })] },
  cookies: { keys: ['for tests only'] },
  scopes: ['openid', 'offline_access', 'reports'],
  claims: { openid: ['sub'], email: ['email'] },
  findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, email: `${sub}@example.com` }) }),
  features: Object.fromEntries(['clientCredentials', 'deviceFlow', 'introspection', 'revocation'].map((name) => [name, { enabled: true }])),
  pkce: { required: () => true },
  rotateRefreshToken: true,
});
server.on('request', provider.callback());
console.log(`listening on ${issuer}`);

// Ends with the test, even one that is killed.
process.stdin.on('end', () => process.exit()).resume();
