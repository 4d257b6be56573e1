package main

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/textfile"
	"github.com/tokentray/tokentray/internal/decode"
)

// A decoding is the JSON of decode. Scripts rely on its names.
type decoding struct {
	Format    decode.Format     `json:"format"`
	Header    flows.Object      `json:"header,omitzero"`
	Claims    flows.Object      `json:"claims,omitzero"`
	Fields    map[string]string `json:"fields,omitzero"`
	ExpiresAt *time.Time        `json:"expires_at"`
}

func (c *cli) decode() *cobra.Command {
	var asJSON bool
	command := &cobra.Command{
		Use:               "decode",
		Short:             "Show the header and claims of a token that is on stdin, without verifying it",
		Example:           "  tokenctl token acme | tokenctl decode",
		ValidArgsFunction: cobra.NoFileCompletions,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return errors.New("the token is read from stdin, so that it stays out of the shell's history")
			}
			return nil
		},
		RunE: func(*cobra.Command, []string) error {
			text, err := c.readToken()
			if err != nil {
				return err
			}
			token, err := decode.Read(text)
			if err != nil {
				return err
			}
			if asJSON {
				return printJSON(newDecoding(token))
			}
			return printDecoded(token)
		},
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print a JSON object")
	return command
}

func (c *cli) readToken() (string, error) {
	if interactive() {
		return c.askSecret("Token")
	}
	return c.await(func() (string, error) {
		data, err := textfile.ReadAll(os.Stdin, decode.MaxText)
		if err != nil {
			return "", flows.Invalid.New("stdin cannot be read", "give it only the token").Wrapping(err)
		}
		return textfile.Decode(data), nil
	})
}

func newDecoding(token decode.Token) decoding {
	d := decoding{Format: token.Format, Header: token.RawHeader, Claims: token.RawClaims}
	if at := token.ExpiresAt().UTC(); !at.IsZero() {
		d.ExpiresAt = &at
	}
	if token.Format == decode.Sensaru {
		d.Fields = map[string]string{}
		for _, field := range token.Fields {
			d.Fields[field.Name] = field.Value
		}
	}
	return d
}

func printDecoded(token decode.Token) error {
	var rows [][]string
	add := func(title string, fields []flows.Pair) {
		if fields != nil {
			rows = append(rows, []string{"", ""}, []string{title, ""})
		}
		for _, field := range fields {
			rows = append(rows, []string{"- " + field.Name, field.Value})
		}
	}
	add("header", token.Header)
	if token.Format == decode.Sensaru {
		add("fields", token.Fields)
	} else {
		add("claims", token.Fields)
	}
	fmt.Fprintln(stdout, token.Summary(time.Now()), "It is decoded, and not verified.")
	return printTable(rows)
}
