openapi: 3.1.0
info: {title: Weather, version: "1.0"}
tags:
  - {name: Forecasts, description: Refreshed every ten minutes.}
  - {name: Alerts}
paths:
  /current:
    get:
      operationId: getCurrent
      tags: [Forecasts]
      summary: Get the present conditions
      description: The latest reading of the station nearest to the city's centre.
      parameters:
        - $ref: "#/components/parameters/City"
        - {name: units, in: query, schema: {type: string, enum: [metric, imperial], default: metric}}
      responses:
        "200":
          description: The conditions.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Conditions"}}
        "404": {description: The city is not known.}
  /forecast:
    get:
      operationId: getForecast
      tags: [Forecasts]
      summary: Get the forecast by day
      parameters:
        - $ref: "#/components/parameters/City"
        - {name: days, in: query, schema: {type: integer, minimum: 1, maximum: 10, default: 3}}
      responses:
        "200":
          description: One entry for each day.
          content:
            application/json:
              schema:
                type: array
                items:
                  type: object
                  properties:
                    date: {type: string, format: date}
                    low: {type: number, example: 11.5}
                    high: {type: number, example: 19}
                    rain_chance: {type: number, minimum: 0, maximum: 1, example: 0.2}
  /alerts:
    post:
      operationId: watchAlerts
      tags: [Alerts]
      summary: Be told of severe weather
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [city, url]
              properties:
                city: {type: string, example: Lisbon}
                url: {type: string, format: uri, description: Where alerts are posted.}
      responses:
        "201":
          description: The watch is set up.
          content:
            application/json: {example: {id: watch_31}}
      callbacks:
        alert:
          "{$request.body#/url}":
            post:
              summary: An alert was issued
              requestBody:
                content:
                  application/json:
                    schema:
                      type: object
                      properties:
                        severity: {type: string, enum: [moderate, severe, extreme]}
              responses:
                "204": {description: You took the alert.}
  /alerts/{id}:
    delete:
      operationId: stopAlerts
      tags: [Alerts]
      summary: Stop a watch
      parameters:
        - {name: id, in: path, required: true, schema: {type: string}, example: watch_31}
      responses:
        "204": {description: The watch is gone.}
components:
  parameters:
    City: {name: city, in: query, required: true, description: The city's name in English., schema: {type: string}, example: Lisbon}
  schemas:
    Conditions:
      type: object
      required: [city, temperature]
      properties:
        city: {type: string, example: Lisbon}
        temperature: {type: number, description: In the units asked for., example: 17.5}
        sky: {type: string, enum: [clear, cloudy, rain, snow]}
        wind:
          type: object
          properties:
            speed: {type: number, example: 14}
            direction: {type: integer, minimum: 0, maximum: 359, example: 310}
