openapi: 3.1.0
info: {title: Payments, version: "3.1"}
tags:
  - {name: Payments, description: A payment moves money from a customer to you. Its status says how far it has come.}
  - {name: Refunds}
  - {name: disputes, x-displayName: Disputes}
x-tagGroups:
  - {name: Money in, tags: [Payments]}
  - {name: Money back, tags: [Refunds, disputes]}
paths:
  /payments:
    get:
      operationId: listPayments
      tags: [Payments]
      summary: List payments
      parameters:
        - {name: status, in: query, description: Only payments with one of these statuses., schema: {type: array, items: {type: string, enum: [settled, pending, declined, refunded]}}}
        - {name: limit, in: query, description: How many to list., schema: {type: integer, maximum: 100, default: 20}}
      responses:
        "200":
          description: The newest first.
          content:
            application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Payment"}}}
            text/csv: {example: "id,status,amount,currency\npay_8f2,settled,4250,EUR"}
    post:
      operationId: createPayment
      tags: [Payments]
      summary: Take a payment
      description: Sending the same `Idempotency-Key` again never charges twice. See [how to retry](retries).
      parameters:
        - {name: Idempotency-Key, in: header, required: true, description: "Your own id for this payment, the same in each attempt.", schema: {type: string, format: uuid}}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Payment"}
            examples:
              card: {summary: By card, value: {amount: 4250, currency: EUR, method: {kind: card, token: tok_sample}}}
              transfer: {summary: By bank transfer, value: {amount: 99000, currency: EUR, method: {kind: transfer, reference: Order 1042}}}
      responses:
        "201": {$ref: "#/components/responses/Payment"}
        "402":
          description: The payment was declined.
          content:
            application/json: {example: {code: insufficient_funds}}
  /payments/{id}:
    parameters: [{$ref: "#/components/parameters/Id"}]
    get:
      operationId: getPayment
      tags: [Payments]
      summary: Get a payment
      responses:
        "200": {$ref: "#/components/responses/Payment"}
  /payments/{id}/refunds:
    parameters: [{$ref: "#/components/parameters/Id"}]
    post:
      operationId: refundPayment
      tags: [Refunds]
      summary: Refund all or part of a payment
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                amount: {type: integer, minimum: 1, example: 500}
      responses:
        "201": {$ref: "#/components/responses/Payment"}
  /payments/{id}/evidence:
    parameters: [{$ref: "#/components/parameters/Id"}]
    post:
      operationId: addEvidence
      tags: [disputes]
      summary: Answer a dispute
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              required: [file]
              properties:
                file: {type: string, contentMediaType: application/pdf, description: A receipt or a proof of delivery.}
                note: {type: string, example: Signed for at the door}
      responses:
        "204": {description: The bank will look at it.}
webhooks:
  payment.settled:
    post:
      summary: The money has arrived
      requestBody:
        content:
          application/json: {schema: {$ref: "#/components/schemas/Payment"}}
      responses:
        "200": {description: You took the event.}
components:
  parameters:
    Id: {name: id, in: path, required: true, schema: {type: string}, example: pay_8f2}
  responses:
    Payment:
      description: The payment.
      content:
        application/json: {schema: {$ref: "#/components/schemas/Payment"}}
  schemas:
    Payment:
      type: object
      required: [amount, currency, method]
      properties:
        id: {type: string, readOnly: true, example: pay_8f2}
        status: {type: string, readOnly: true, enum: [settled, pending, declined, refunded]}
        amount: {type: integer, minimum: 1, description: In the currency's smallest unit., example: 4250}
        currency: {type: string, description: An ISO 4217 code., pattern: "^[A-Z]{3}$", example: EUR}
        method: {$ref: "#/components/schemas/Method"}
    Method:
      type: object
      description: How the customer pays.
      required: [kind]
      properties:
        kind: {type: string}
      oneOf: [{$ref: "#/components/schemas/Card"}, {$ref: "#/components/schemas/Transfer"}]
      discriminator:
        propertyName: kind
        mapping: {card: "#/components/schemas/Card", transfer: "#/components/schemas/Transfer"}
    Card:
      allOf:
        - $ref: "#/components/schemas/Method"
        - properties:
            token: {type: string, writeOnly: true, example: tok_sample}
            last_digits: {type: string, readOnly: true, example: "0042"}
    Transfer:
      allOf:
        - $ref: "#/components/schemas/Method"
        - properties:
            reference: {type: string, maxLength: 140}
