// Runs oidc-provider on a free loopback port, and prints its address.
// The argument is the public JWK of the client that uses private_key_jwt. Or the arguments are
// "strict" and that client's certificate, for a server that requires what FAPI 2 and Entra do.
import { X509Certificate, createHash, generateKeyPairSync, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import Provider, { errors } from 'oidc-provider';

const server = createServer().listen(0, '127.0.0.1');
await once(server, 'listening');
const issuer = `http://127.0.0.1:${server.address().port}`;

const strict = process.argv[2] === 'strict';
const certificate = strict && new X509Certificate(process.argv[3]);
const clientKey = strict ? certificate.publicKey.export({ format: 'jwk' }) : JSON.parse(process.argv[2]);
const thumbprint = (hash) => createHash(hash).update(certificate.raw).digest('base64url');

const client = (client_id, token_endpoint_auth_method, more) => ({
  client_id,
  token_endpoint_auth_method,
  application_type: 'native', // so that any loopback port may be the redirect's
  redirect_uris: ['http://127.0.0.1/callback'],
  grant_types: ['authorization_code', 'refresh_token', 'client_credentials', 'urn:ietf:params:oauth:grant-type:device_code'],
  ...(strict && { dpop_bound_access_tokens: true }),
  ...more,
});
const client_secret = 'a secret: with +, % & = that needs encoding';

const provider = new Provider(issuer, {
  clients: [
    client('basic', 'client_secret_basic', { client_secret }),
    client('post', 'client_secret_post', { client_secret }),
    client('none', 'none', { grant_types: ['authorization_code', 'refresh_token'] }),
    client('shop', 'none', {
      grant_types: ['authorization_code', 'refresh_token'],
      redirect_uris: ['http://127.0.0.1/callback', 'https://shop.test/callback', 'com.example.shop:/callback'],
    }),
    client('private_key_jwt', 'private_key_jwt', { jwks: { keys: [clientKey] } }),
  ],
  jwks: { keys: [generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' })] },
  cookies: { keys: ['for tests only'] },
  scopes: ['openid', 'offline_access', 'reports'],
  claims: { openid: ['sub'], email: ['email'] },
  findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, email: `${sub}@example.com` }) }),
  features: {
    ...Object.fromEntries(['clientCredentials', 'deviceFlow', 'introspection', 'revocation'].map((name) => [name, { enabled: true }])),
    dPoP: { enabled: strict, nonceSecret: randomBytes(32), requireNonce: () => true },
    pushedAuthorizationRequests: { enabled: true, requirePushedAuthorizationRequests: strict },
  },
  assertJwtClientAuthClaimsAndHeader(_, claims, header) {
    if (strict && (claims.aud !== issuer || header.x5t !== thumbprint('sha1') || header['x5t#S256'] !== thumbprint('sha256'))) {
      throw new errors.InvalidClientAuth('the audience or the thumbprints are wrong');
    }
  },
  pkce: { required: () => true },
  rotateRefreshToken: true,
});
server.on('request', provider.callback());
console.log(`listening on ${issuer}`);

// Ends with the test, even one that is killed.
process.stdin.on('end', () => process.exit()).resume();
