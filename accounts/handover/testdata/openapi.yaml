openapi: 3.1.0
info:
  title: Dépôt
  version: "2"
servers:
  - url: https://{region}.depot.example.com/v2
    variables:
      region: {default: eu}
security:
  - staff: []
paths:
  /sessions:
    post:
      summary: Open a session
      security: []
      requestBody:
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Credentials"}
      responses:
        200:
          description: Opened
          content:
            application/json:
              schema:
                properties:
                  result:
                    properties:
                      accessToken: {type: string}
  /crates:
    get:
      summary: List the crates
  /reports:
    get:
      security:
        - partner: [reports]
components:
  schemas:
    Credentials:
      required: [email, password]
      properties:
        email: {type: string, example: somebody@example.com}
        password: {type: string, default: hunter2}
        parent: {$ref: "#/components/schemas/Credentials"}
  securitySchemes:
    staff: {type: http, scheme: bearer}
    partner:
      type: oauth2
      flows:
        clientCredentials:
          tokenUrl: /oauth/token
          scopes: {reports: Read reports, admin: Do anything}
    other: {$ref: "other.yaml#/scheme"}
