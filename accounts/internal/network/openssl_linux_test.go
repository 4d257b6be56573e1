package network

import (
	"bufio"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"software.sslmate.com/src/go-pkcs12"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

const keyPassword = "pä55:word"

// makeFiles has OpenSSL 3 make a chain (root, middle, ana), and ana's key in each form.
const makeFiles = `
new() { name=$1; shift; openssl req -x509 -noenc -subj /CN=$name -keyout $name.key -out $name.pem "$@"; }
ec='-newkey ec -pkeyopt ec_paramgen_curve:P-256'
new root $ec
new middle $ec -CA root.pem -CAkey root.key
new ana -newkey rsa:2048 -CA middle.pem -CAkey middle.key -addext basicConstraints=CA:FALSE
new server $ec -addext subjectAltName=IP:127.0.0.1
cat ana.pem middle.pem >chain.pem
cat root.pem middle.pem >issuers.pem
pfx='openssl pkcs12 -export -in ana.pem -inkey ana.key -certfile issuers.pem'
$pfx -passout env:PASSWORD -out default.pfx
$pfx -passout env:PASSWORD -out legacy.pfx -legacy
$pfx -passout pass: -out open.pfx
openssl pkcs12 -export -nokeys -in ana.pem -passout env:PASSWORD -out keyless.pfx
head -c 900 default.pfx >cut.pfx
openssl pkey -in ana.key -aes256 -passout env:PASSWORD -out pkcs8.key
openssl pkcs8 -topk8 -in ana.key -v2 aes256 -v2prf hmacWithSHA512 -passout env:PASSWORD -out sha512.key
openssl pkey -in ana.key -camellia256 -passout env:PASSWORD -out camellia.key
printf '\376\355\376\355\0\0\0\2\0\0\0\0' >keystore.jks
openssl rsa -in ana.key -traditional -des3 -passout env:PASSWORD -out traditional.key
openssl pkcs12 -in default.pfx -passin env:PASSWORD -passout env:PASSWORD -out converted.pem
sed 's/$/\r/' chain.pem traditional.key >windows.pem
`

func openSSLFiles(t *testing.T) (dir string) {
	script := exec.Command("sh", "-ec", makeFiles)
	script.Dir, script.Env = t.TempDir(), append(os.Environ(), "PASSWORD="+keyPassword)
	if out, err := script.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return script.Dir
}

// shuffle writes a PKCS#12 file whose first certificate is not the key's, which OpenSSL will not do.
func shuffle(t *testing.T, dir string) {
	data, err := os.ReadFile(filepath.Join(dir, "default.pfx"))
	flowtest.Must(t, err)
	key, own, issuers, err := pkcs12.DecodeChain(data, keyPassword)
	flowtest.Must(t, err)
	data, err = pkcs12.Modern.Encode(key, issuers[0], []*x509.Certificate{issuers[1], own}, keyPassword)
	flowtest.Must(t, err)
	flowtest.Must(t, os.WriteFile(filepath.Join(dir, "shuffled.pfx"), data, 0o600))
}

func TestEachFormOfKeyOpensAServerThatKnowsOnlyTheRoot(t *testing.T) {
	dir := openSSLFiles(t)
	shuffle(t, dir)
	roots, err := readAuthorities(filepath.Join(dir, "root.pem"))
	flowtest.Must(t, err)
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, r.TLS.PeerCertificates[0].Subject.CommonName)
	}))
	server.TLS = &tls.Config{ClientAuth: tls.RequireAndVerifyClientCert, ClientCAs: roots()}
	ca := startTLS(t, server)

	const missing = "client_key_password is missing"
	for _, c := range []struct {
		cert, key, password, complaint string
		warned                         bool // at every reading, which must try no password
	}{
		{"default.pfx", "", keyPassword, "", false},
		{"legacy.pfx", "", keyPassword, "", false},
		{"shuffled.pfx", "", keyPassword, "", false},
		{"open.pfx", "", "", "", false},
		{"chain.pem", "pkcs8.key", keyPassword, "", false},
		{"chain.pem", "traditional.key", keyPassword, "", false},
		{"chain.pem", "sha512.key", keyPassword, "", false},
		{"chain.pem", "camellia.key", keyPassword, "which is not supported", false},
		{"keystore.jks", "", keyPassword, "keytool -importkeystore", true},
		{"converted.pem", "", keyPassword, "", false},
		{"windows.pem", "", keyPassword, "", false},
		{"chain.pem", "ana.key", "not needed", "", false},
		{"default.pfx", "", "", missing, false},
		{"legacy.pfx", "", "", missing, false},
		{"chain.pem", "pkcs8.key", "", missing, true},
		{"chain.pem", "traditional.key", "", missing, true},
		{"default.pfx", "", "wrong", "client_key_password does not open", false},
		{"legacy.pfx", "", "wrong", "client_key_password does not open", false},
		{"chain.pem", "pkcs8.key", "wrong", "client_key_password does not open", false},
		{"chain.pem", "traditional.key", "wrong", "client_key_password does not open", false},
		{"middle.pem", "pkcs8.key", keyPassword, "not a usable pair", false},
		{"keyless.pfx", "", keyPassword, "export it again with its key", false},
		{"cut.pfx", "", keyPassword, "PKCS#12 file that cannot be used", false},
		{"chain.pem", "default.pfx", keyPassword, "give it as client_cert_file", true},
	} {
		t.Run(c.cert+" "+c.key+" "+c.password, func(t *testing.T) {
			s := SettingsOf(dir, flows.Settings{"ca_file": ca, "client_cert_file": c.cert, "client_key_file": c.key, "client_key_password": c.password})
			if reply, err := send(t, s, flows.Get(server.URL)); c.complaint != "" {
				flowtest.WantError(t, err, flows.Invalid, c.complaint)
			} else {
				flowtest.Must(t, err)
				flowtest.Want(t, "client", reply.Text(), "ana")
			}
			flowtest.Want(t, "warned", len(s.Review().Faults) > 0, c.warned)
			flowtest.Want(t, "PKCS#12", s.Review().PKCS12, strings.HasSuffix(c.cert, ".pfx"))
			flowtest.Want(t, "asked for", len(s.MissingPasswords()) > 0, c.complaint == missing)
		})
	}
}

// The server prefers HTTP/2, and asks for no certificate until it has read the request.
func TestACertificateIsGivenToAServerThatAsksByRenegotiation(t *testing.T) {
	dir := openSSLFiles(t)
	server := exec.CommandContext(t.Context(), "openssl", "s_server", "-accept", "127.0.0.1:0", "-tls1_2", "-alpn", "h2,http/1.1",
		"-cert", "server.pem", "-key", "server.key", "-CAfile", "root.pem", "-no_resumption_on_reneg")
	keyboard, err := server.StdinPipe()
	flowtest.Must(t, err)
	screen, err := server.StdoutPipe()
	flowtest.Must(t, err)
	server.Dir, server.Stderr = dir, server.Stdout
	flowtest.Must(t, server.Start())
	t.Cleanup(func() { _ = server.Wait() }) // it is killed
	lines := bufio.NewScanner(screen)
	await := func(start string) (rest string) {
		for lines.Scan() {
			if rest, ok := strings.CutPrefix(lines.Text(), start); ok {
				return rest
			}
		}
		return ""
	}
	address := "https://" + await("ACCEPT ") + "/late"
	go func() {
		await("GET /late HTTP/1.1")
		_, _ = io.WriteString(keyboard, "R\n") // renegotiate, and ask for a certificate
		subject := await("depth=0 ")
		fmt.Fprintf(keyboard, "HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n%s", len(subject), subject)
	}()
	s := SettingsOf(dir, flows.Settings{"ca_file": "server.pem", "client_cert_file": "default.pfx", "client_key_password": keyPassword})
	flowtest.Want(t, "client", strings.ReplaceAll(get(t, s, address), " ", ""), "CN=ana")
}
