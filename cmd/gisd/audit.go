package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/geoauth/gisd/geoauth/store"
)

func auditCommand() *cobra.Command {
	var dir string
	var keyFiles []string
	var floor versionFloor
	c := &cobra.Command{
		Use:     "audit --store DIR --pub PUB",
		Short:   "Rehash the whole store against its digest",
		Long:    "Checks the signature, the hash of every file and the label of every node, and prints a line for each layer.\nIt changes nothing, and the store may be in use.",
		Example: "  gisd audit --store data --pub source.pub",
		Args:    cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			keys, err := readPublicKeys(keyFiles)
			if err != nil {
				return err
			}
			stop := spin("rehashing")
			report, err := store.Audit(c.Context(), dir, keys)
			stop()
			if err != nil {
				return err
			}
			if err := printAudit(report); err != nil {
				return err
			}
			return floor.check(report.Digest)
		},
	}
	c.Flags().StringVar(&dir, "store", "", "the store's folder, `DIR`")
	c.Flags().StringArrayVar(&keyFiles, "pub", nil, "the source's public key `FILE`; repeat it to accept several")
	floor.register(c)
	require(c, "store", "pub")
	return c
}

func printAudit(report store.Report) error {
	damaged := 0
	for _, l := range report.Layers {
		if l.Faults == nil {
			fmt.Println(oneLine(fmt.Sprintf("%s: sound, %d bytes in %s", l.Name, l.Bytes, plural(l.Files, "file"))))
		} else {
			damaged++
		}
		for _, fault := range l.Faults {
			fmt.Println(oneLine(fmt.Sprintf("%s: %v", l.Name, fault)))
		}
	}
	if damaged > 0 {
		return fmt.Errorf("damage in %s of %d: a mirror repairs itself when it starts; at the source, publish each such layer again",
			plural(damaged, "layer"), len(report.Layers))
	}
	notef("sound: %s", describe(report.Digest))
	if expires := report.Digest.Expires; time.Now().After(expires) {
		notef("notice: the digest expired at %s; `gisd sign` renews it", expires.Format(time.RFC3339))
	}
	return nil
}
