// oidc-provider with its defaults, one client, and the people in a file that the test may rewrite.
import { readFileSync } from "node:fs";
import Provider from "oidc-provider";

const [issuer, portico, peopleFile] = process.argv.slice(2);
const provider = new Provider(issuer, {
  clients: [{
    client_id: "portico",
    client_secret: "a sample secret",
    redirect_uris: [`${portico}/login/sso/callback`],
    post_logout_redirect_uris: [`${portico}/login`],
  }],
  claims: { email: ["email", "email_verified"], profile: ["name"], groups: ["groups"] },
  findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...JSON.parse(readFileSync(peopleFile))[sub] }) }),
});
// Its sample pages would load a typeface from another host.
provider.use(async (ctx, next) => {
  await next();
  if (typeof ctx.body === "string") ctx.body = ctx.body.replace(/@import url\([^)]*\);/g, "");
});
provider.listen(new URL(issuer).port, "127.0.0.1");
