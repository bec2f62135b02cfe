openapi: 3.0.3
info: {title: Shipping, version: "2.0"}
paths:
  /rates:
    get:
      operationId: listRates
      tags: [Rates]
      summary: Compare the carriers' rates
      parameters:
        - {name: to, in: query, required: true, description: A country's code., schema: {type: string}, example: PT}
        - {name: grams, in: query, required: true, schema: {type: integer, minimum: 1}, example: 850}
      responses:
        "200":
          description: The cheapest first.
          content:
            application/json:
              example: [{carrier: Sample Post, price: 690, days: 3}, {carrier: Sample Express, price: 1450, days: 1}]
  /shipments:
    post:
      operationId: createShipment
      tags: [Shipments]
      summary: Book a shipment
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: "#/components/schemas/Shipment"}}
      responses:
        "201": {$ref: "#/components/responses/Shipment"}
  /shipments/{id}:
    parameters:
      - {name: id, in: path, required: true, schema: {type: string}, example: shp_204}
    get:
      operationId: getShipment
      tags: [Shipments]
      summary: Track a shipment
      responses:
        "200": {$ref: "#/components/responses/Shipment"}
    delete:
      operationId: cancelShipment
      tags: [Shipments]
      summary: Cancel a shipment before pick-up
      responses:
        "204": {description: It is cancelled.}
        "409": {description: The carrier has it already.}
components:
  responses:
    Shipment:
      description: The shipment.
      content:
        application/json: {schema: {$ref: "#/components/schemas/Shipment"}}
  schemas:
    Shipment:
      type: object
      required: [to, grams]
      properties:
        id: {type: string, readOnly: true, example: shp_204}
        stage: {type: string, readOnly: true, enum: [booked, in_transit, delivered]}
        grams: {type: integer, example: 850}
        to:
          type: object
          properties:
            street: {type: string, example: 1 Sample Street}
            city: {type: string, example: Lisbon}
            country: {type: string, example: PT}
        return_of: {$ref: "#/components/schemas/Shipment"}
