// oidc-provider as a company's OAuth server: registration behind a token, and JWTs for client credentials. Each start has a new key.
import { generateKeyPairSync, randomUUID } from "node:crypto";
import Provider from "oidc-provider";

const [issuer] = process.argv.slice(2);
const machine = { grant_types: ["client_credentials"], response_types: [], redirect_uris: [] };
const key = generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" });
const provider = new Provider(issuer, {
  jwks: { keys: [{ ...key, kid: randomUUID() }] },
  clients: [
    { client_id: "billing", client_secret: "a sample: secret+", ...machine },
    { client_id: "reports", client_secret: "another sample", token_endpoint_auth_method: "client_secret_post", ...machine },
  ],
  features: {
    clientCredentials: { enabled: true },
    registration: { enabled: true, initialAccessToken: "sample-initial-token" },
    registrationManagement: { enabled: true, rotateRegistrationAccessToken: true },
    resourceIndicators: {
      defaultResource: () => "https://api.example.com",
      getResourceServerInfo: (_, audience) => ({ audience, scope: "", accessTokenFormat: "jwt", accessTokenTTL: 86400 }),
    },
  },
});
provider.listen(new URL(issuer).port, "127.0.0.1");
