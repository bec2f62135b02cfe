swagger: "2.0"
info: {title: Shipping, version: "1.0"}
produces: [application/json]
paths:
  /track/{number}:
    get:
      operationId: track
      summary: Track a parcel
      deprecated: true
      parameters:
        - {name: number, in: path, required: true, type: string, x-example: SP0042}
      responses:
        200:
          description: Where the parcel is.
          schema:
            type: object
            properties:
              number: {type: string, example: SP0042}
              delivered: {type: boolean, example: false}
