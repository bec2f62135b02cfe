import createClient from "openapi-fetch";
import type { paths, webhooks } from "./api";

const api = createClient<paths>();
const maps = { params: { path: { id: "maps" } } };

export async function right() {
  const made = await api.POST("/api/api_products", { body: { name: "Maps", auth: { "key-auth": {}, dcr: { dcr_provider_id: "id" } } } });
  const words: string | undefined = made.data?.name ?? made.error?.message;
  await api.PATCH("/api/api_products/{id}", { ...maps, body: { term_days: null, gateway_id: null, desc: null } });
  await api.PATCH("/api/subscriptions/{id}", { ...maps, body: { expires_at: null } });
  await api.POST("/api/developers", { body: { developer_id: "org-1" } });
  await api.POST("/api/developers", { body: { email: "partner@example.com" } });
  await api.GET("/api/applications", { params: { header: { "X-Portal-Developer-ID": "org-1" }, query: { order_by: "name", direction: "asc", labels: { tier: "gold" } } } });
  await api.GET("/api/subscriptions", { params: { query: { status: ["subscribed", "unsubscribed"] } } });
  await api.POST("/api/imports", { params: { query: { dry_run: true } }, body: "email,application,product" });
  await api.GET("/gate/{product}", { params: { path: { product: "maps" } } });
  const token = await api.POST("/oauth/token", { body: { grant_type: "client_credentials" } });
  return [words, token.data?.access_token, token.error?.error_description];
}

export async function wrong(event: webhooks["portico"]["post"]["requestBody"]["content"]["application/json"]) {
  // @ts-expect-error: no body
  await api.POST("/api/api_products", {});
  // @ts-expect-error: no name
  await api.POST("/api/api_products", { body: { desc: "Maps" } });
  // @ts-expect-error: a name cannot be emptied
  await api.PATCH("/api/api_products/{id}", { ...maps, body: { name: null } });
  // @ts-expect-error: no provider
  await api.PATCH("/api/api_products/{id}", { ...maps, body: { auth: { dcr: {} } } });
  // @ts-expect-error: neither an address nor an id
  await api.POST("/api/developers", { body: { name: "Partner" } });
  // @ts-expect-error: no products
  await api.POST("/api/subscriptions", { body: { applications: ["shop"] } });
  // @ts-expect-error: no such order
  await api.GET("/api/applications", { params: { query: { order_by: "email" } } });
  // @ts-expect-error: no such direction
  await api.GET("/api/applications", { params: { query: { direction: "up" } } });
  // @ts-expect-error: no such grant
  await api.POST("/oauth/token", { body: { grant_type: "password" } });
  // @ts-expect-error: no such event
  if (event.type === "subscription_paused") return;
  // @ts-expect-error: no such state
  if (event.data.subscription?.state === "paused") return;
  // @ts-expect-error: the approval may be null
  return event.data.approval.id;
}
