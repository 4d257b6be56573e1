package main

import (
	"fmt"
	"log"
	"net"
	"os"
	"strconv"

	"github.com/rogpeppe/go-internal/testscript"
)

// fakeSuite gets its first argument from the local address, prints what it was given, and exits with its second.
func fakeSuite() {
	reply, err := fetch(os.Getenv(urlVariable) + os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d token=%s no_proxy=%s url=%s\n", reply.Status, os.Getenv(tokenVariable), os.Getenv("no_proxy"), os.Getenv(urlVariable))
	code, _ := strconv.Atoi(os.Args[2])
	os.Exit(code)
}

// fakeRoles gets its first argument from the address in each of the variables that the others name.
func fakeRoles() {
	for _, variable := range os.Args[2:] {
		reply, err := fetch(os.Getenv(variable) + os.Args[1])
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%d %s %s\n", reply.Status, os.Getenv(variable), reply.Text())
	}
}

// free-port VARIABLE makes a free port the profile's gateway_port.
func (w *world) freePort(ts *testscript.TestScript, args []string) {
	probe, err := net.Listen("tcp", "127.0.0.1:0")
	ts.Check(err)
	defer probe.Close()
	_, port, _ := net.SplitHostPort(probe.Addr().String())
	ts.Setenv(args[0], port)
	ts.Check(os.WriteFile(ts.MkAbs("home/preferences.toml"), []byte("gateway_port = "+port), 0o600))
}

// await-status STATUS URL visits a page until it has that status.
func (w *world) awaitStatus(ts *testscript.TestScript, args []string) {
	if !eventually(func() bool {
		reply, err := fetch(args[1])
		return err == nil && strconv.Itoa(reply.Status) == args[0]
	}) {
		ts.Fatalf("the status never was %s", args[0])
	}
}
