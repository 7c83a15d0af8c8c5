package transport

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/ed25519"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	"crypto/x509"
	"encoding/hex"
	"errors"
	"math/big"
	"time"

	"github.com/lasolve/lasolve/transport/protocol"
)

// NewToken returns a random token.
func NewToken() protocol.Token { return protocol.Token("lasolve1-" + rand.Text()) }

func keyOf(t protocol.Token, purpose string) key { return key(t).derive(purpose) }

// joinKey logs a joiner in, and seals its frames.
func joinKey(t protocol.Token) key { return keyOf(t, "join") }

func joiningSubjects(t protocol.Token) subjects {
	return subjectsOf(hex.EncodeToString(keyOf(t, "subjects")[:12]))
}

func signerOf(t protocol.Token) ed25519.PrivateKey { return ed25519.NewKeyFromSeed(keyOf(t, "tls")) }

func pinOf(t protocol.Token) []byte { return signerOf(t)[ed25519.SeedSize:] }

func serverTLS(t protocol.Token) (*tls.Config, error) {
	signer := signerOf(t)
	// Clients look at the key alone, so no name or clock has to be right.
	template := &x509.Certificate{SerialNumber: big.NewInt(1), NotBefore: time.Unix(0, 0), NotAfter: time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, signer.Public(), signer)
	return &tls.Config{
		MinVersion: tls.VersionTLS13, SessionTicketsDisabled: true,
		Certificates: []tls.Certificate{{Certificate: [][]byte{certificate}, PrivateKey: signer}},
	}, err
}

func pinnedTLS(pin []byte) *tls.Config {
	return &tls.Config{
		MinVersion: tls.VersionTLS13, InsecureSkipVerify: true,
		VerifyConnection: func(state tls.ConnectionState) error {
			if !ed25519.PublicKey(pin).Equal(state.PeerCertificates[0].PublicKey) {
				return refusal{errors.New("the token is not the master's; copy its token file again")}
			}
			return nil
		},
	}
}

// key is a secret from which others derive.
type key []byte

func (k key) derive(purpose string) key {
	mac := hmac.New(sha256.New, k)
	mac.Write([]byte(purpose))
	return mac.Sum(nil)
}

func (k key) password() string { return hex.EncodeToString(k.derive("password")) }

func (k key) hasPassword(given string) bool {
	return subtle.ConstantTimeCompare([]byte(given), []byte(k.password())) == 1
}

func (k key) cipher() cipher.AEAD {
	// These fail only for a key of the wrong size.
	block, _ := aes.NewCipher(k.derive("seal"))
	aead, _ := cipher.NewGCMWithRandomNonce(block)
	return aead
}
