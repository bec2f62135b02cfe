// openid-client with its defaults, but for plain HTTP. It prints what it got.
import * as client from "openid-client";

const [portico, id, secret] = process.argv.slice(2);
const config = await client.discovery(new URL(portico), id, secret, undefined, { execute: [client.allowInsecureRequests] });
const { access_token: token, scope } = await client.clientCredentialsGrant(config, { scope: "maps openid" });
const before = await client.tokenIntrospection(config, token);
await client.tokenRevocation(config, token);
const after = await client.tokenIntrospection(config, token);
console.log(JSON.stringify({ token, scope, before: before.active, after: after.active }));
