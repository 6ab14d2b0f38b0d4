// SPDX-License-Identifier: GPL-2.0 OR MIT

// The erasure code beside klauspost/reedsolomon, on the engine that KFEC_ENGINE names.
// Each restores the blocks that the other has encoded.
package main

/*
#include <stdlib.h>
#include <libkfec.h>
*/
import "C"

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand"
	"os"
	"unsafe"

	"github.com/klauspost/reedsolomon"
)

type shape struct{ data, repair, size int }

var shapes = []shape{
	{1, 1, 1}, {1, 255, 33}, {255, 1, 31}, {2, 3, 400001}, {5, 5, 2}, {10, 4, 65536},
	{17, 3, 20001}, {20, 10, 1400}, {124, 4, 47}, {223, 32, 1024}, {128, 128, 1024},
}

// A block lies in C's memory, since libkfec is given an array of pointers into it.
type block struct {
	fec      *C.struct_libkfec
	shards   [][]byte
	pointers []*C.uint8_t
	size     C.size_t
}

func open(s shape) (*block, error) {
	var why C.struct_kfec_error
	b := &block{size: C.size_t(s.size)}
	spec := C.CString(fmt.Sprintf("erasure:data=%d,repair=%d", s.data, s.repair))

	if C.libkfec_open(&b.fec, C.LIBKFEC_ENGINE_DEFAULT, spec, &why) != 0 {
		return nil, errors.New(C.GoString(&why.text[0]))
	}
	for i := 0; i < s.data+s.repair; i++ {
		shard := C.calloc(1, b.size)
		b.pointers = append(b.pointers, (*C.uint8_t)(shard))
		b.shards = append(b.shards, unsafe.Slice((*byte)(shard), s.size))
	}
	return b, nil
}

func (b *block) result(ret C.int) error {
	if ret != 0 {
		return errors.New(C.GoString(C.libkfec_error(b.fec)))
	}
	return nil
}

func clone(shards [][]byte) (copies [][]byte) {
	for _, shard := range shards {
		copies = append(copies, append([]byte{}, shard...))
	}
	return copies
}

func compare(got, sent [][]byte) error {
	for i := range sent {
		if !bytes.Equal(got[i], sent[i]) {
			return fmt.Errorf("shard %d differs", i)
		}
	}
	return nil
}

func peerRestores(b *block, peer reedsolomon.Encoder, lost []int) error {
	if err := b.result(C.libkfec_encode_shards(b.fec, &b.pointers[0], b.size)); err != nil {
		return err
	}
	if right, _ := peer.Verify(b.shards); !right {
		return errors.New("the peer rejects the repair shards")
	}
	got := clone(b.shards)
	for _, i := range lost {
		got[i] = nil
	}
	if err := peer.Reconstruct(got); err != nil {
		return err
	}
	return compare(got, b.shards)
}

func kfecRestores(b *block, peer reedsolomon.Encoder, lost []int) error {
	if err := peer.Encode(b.shards); err != nil {
		return err
	}
	sent, list := clone(b.shards), []C.uint16_t{}
	for _, i := range lost {
		rand.Read(b.shards[i])
		list = append(list, C.uint16_t(i))
	}
	ret := C.libkfec_decode_shards(b.fec, &b.pointers[0], b.size, &list[0], C.size_t(len(list)))
	if err := b.result(ret); err != nil {
		return err
	}
	return compare(b.shards, sent)
}

type trial func(*block, reedsolomon.Encoder, []int) error

func try(s shape, restore trial) error {
	peer, err := reedsolomon.New(s.data, s.repair)
	if err != nil {
		return err
	}
	b, err := open(s)
	if err != nil {
		return err
	}
	defer C.libkfec_close(b.fec)

	for _, count := range []int{s.repair, 1, (s.repair + 1) / 2} {
		for _, shard := range b.shards {
			rand.Read(shard)
		}
		if err := restore(b, peer, rand.Perm(len(b.shards))[:count]); err != nil {
			return fmt.Errorf("%d lost: %w", count, err)
		}
	}
	return nil
}

func main() {
	count, status := 0, 0
	report := func(s shape, what string, err error) {
		verdict := "ok"
		if err != nil {
			fmt.Println("#", err)
			verdict, status = "not ok", 1
		}
		count++
		fmt.Printf("%s %d %d+%d of %d: %s\n", verdict, count, s.data, s.repair, s.size, what)
	}

	rand.Seed(1)
	for _, s := range shapes {
		report(s, "the peer restores kfec's", try(s, peerRestores))
		report(s, "kfec restores the peer's", try(s, kfecRestores))
	}
	fmt.Printf("1..%d\n", count)
	os.Exit(status)
}
