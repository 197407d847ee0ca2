// Addresses are relative to this page, so that it works under any path prefix.
fetch("openapi.json")
  .then((response) => response.json())
  .then((spec) => {
    const servers = [{ url: new URL(".", location.href).href.slice(0, -1) }];
    SwaggerUIBundle({ spec: { ...spec, servers }, dom_id: "#spec", validatorUrl: null });
  });
