"""A channel server that puts each question to whoever is at this terminal."""
import json, sys, urllib.request
from http.server import BaseHTTPRequestHandler, HTTPServer

class Channel(BaseHTTPRequestHandler):
    def do_POST(self):
        asked = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        shown = "".join(c if c.isprintable() or c == "\n" else " " for c in asked["message"])
        reply = {"session_id": asked["session_id"], "response_data": {"text": input(shown + "\n> ")}}
        try:
            urllib.request.urlopen(asked["response_url"], json.dumps(reply).encode())
        except urllib.error.HTTPError as refusal:
            print(json.load(refusal)["error"])  # After an invalid reply, it is asked again.
        self.send_response(204)
        self.end_headers()

server = HTTPServer(("127.0.0.1", int(sys.argv[1])), Channel)
print(f"Listening at http://127.0.0.1:{server.server_port}", flush=True)
server.serve_forever()
