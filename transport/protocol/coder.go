package protocol

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/tree"
)

// currentVersion opens each frame. Frames of another version are refused.
const currentVersion = 7

// ErrVersion is the cause for which a frame of another version is refused.
var ErrVersion = errors.New("the protocol versions differ")

// checksumSize is that of a CRC32C as a msgpack uint32.
const checksumSize = 5

func appendChecksum(to, content []byte) []byte {
	return binary.BigEndian.AppendUint32(append(to, msgpcode.Uint32), crc32.Checksum(content, crc32.MakeTable(crc32.Castagnoli)))
}

// Message is anything that travels as a frame: a msgpack sequence of the
// version, the message's kind, its fields and a checksum of them all.
type Message interface {
	kind() string
	code(*coder)
}

// Encode returns the frame of a message.
func Encode(m Message) []byte {
	var frame bytes.Buffer
	c := coder{encoder: msgpack.NewEncoder(&frame)}
	c.version()
	c.message(m)
	return appendChecksum(frame.Bytes(), frame.Bytes())
}

// Decode reads a frame into m, which may then share its memory. Literals must
// lie within the variables 1 to vars. Lengths are checked against the bytes
// that are left before anything is allocated for them.
func Decode(frame []byte, m Message, vars int) error {
	content := frame[:max(0, len(frame)-checksumSize)]
	reader := bytes.NewReader(content)
	c := coder{decoder: msgpack.NewDecoder(reader), reader: reader, input: content, vars: vars}
	c.version()
	c.require(bytes.Equal(frame[len(content):], appendChecksum(nil, content)), "its checksum is wrong")
	c.message(m)
	c.require(reader.Len() == 0, "bytes follow its end")
	if c.err != nil {
		return fmt.Errorf("bad %s frame: %w", m.kind(), c.err)
	}
	return nil
}

// coder writes or reads fields, so that one method describes a message both
// ways. After an error it reads nothing more.
type coder struct {
	encoder *msgpack.Encoder

	decoder *msgpack.Decoder
	reader  *bytes.Reader
	input   []byte
	vars    int
	err     error
}

func (c *coder) reading() bool { return c.decoder != nil }

func (c *coder) require(holds bool, otherwise string) {
	if !holds && c.err == nil && c.reading() {
		c.err = errors.New(otherwise)
	}
}

func (c *coder) version() {
	version := currentVersion
	number(c, &version, math.MaxInt32)
	if version != currentVersion && c.err == nil {
		c.err = fmt.Errorf("%w: it has protocol version %d, and this program speaks %d", ErrVersion, version, currentVersion)
	}
}

func (c *coder) message(m Message) {
	kind := m.kind()
	text(c, &kind)
	c.require(kind == m.kind(), "it is of another kind")
	m.code(c)
}

type integer interface {
	~int | ~int64 | ~uint8 | ~uint32 | ~uint64
}

// number codes a whole number from 0 to limit.
func number[T integer](c *coder, field *T, limit uint64) {
	if !c.reading() {
		c.err = c.encoder.EncodeUint(uint64(*field))
	} else if c.err == nil {
		var value uint64
		value, c.err = c.decoder.DecodeUint64()
		c.require(value <= limit, "a number is out of range")
		if c.err == nil {
			*field = T(value)
		}
	}
}

func (c *coder) flag(fields ...*bool) {
	for _, field := range fields {
		if !c.reading() {
			c.err = c.encoder.EncodeBool(*field)
		} else if c.err == nil {
			*field, c.err = c.decoder.DecodeBool()
		}
	}
}

// tuning codes the number of each option, in the order of the table.
func (c *coder) tuning(field **tuning.Tuning) {
	if c.reading() {
		*field = &tuning.Tuning{}
	}
	for _, o := range (*field).Table() {
		bits := math.Float64bits(o.Number())
		number(c, &bits, math.MaxUint64)
		if c.reading() && c.err == nil && o.SetNumber(math.Float64frombits(bits)) != nil {
			c.err = fmt.Errorf("the option %s is out of range", o.Name)
		}
	}
}

func blob[T ~[]byte](c *coder, field *T) {
	if !c.reading() {
		c.err = c.encoder.EncodeBytes(*field)
		return
	}
	if c.err != nil {
		return
	}
	var size int
	size, c.err = c.decoder.DecodeBytesLen()
	c.require(size <= c.reader.Len(), "a length exceeds what is left")
	if c.err == nil && size > 0 {
		start := len(c.input) - c.reader.Len()
		*field = c.input[start : start+size : start+size]
		_, c.err = c.reader.Seek(int64(start+size), 0)
	}
}

func text[T ~string](c *coder, field *T) {
	content := []byte(*field)
	if c.reading() {
		content = nil
	}
	blob(c, &content)
	*field = T(content)
}

func (c *coder) position(field *tree.Position) {
	text(c, field)
	c.require(field.Valid(), "a position has a broken step")
}

// list codes an array. It grows as elements are read, whatever the header claims.
func list[T any](c *coder, field *[]T, element func(*T)) {
	if !c.reading() {
		c.err = c.encoder.EncodeArrayLen(len(*field))
		for i := range *field {
			element(&(*field)[i])
		}
		return
	}
	size := 0
	if c.err == nil {
		size, c.err = c.decoder.DecodeArrayLen()
	}
	for ; size > 0 && c.err == nil; size-- {
		var next T
		element(&next)
		*field = append(*field, next)
	}
}

// optional codes whether a part is present, and then its fields.
func optional[T any](c *coder, field **T, part func(*T, *coder)) {
	present := *field != nil
	c.flag(&present)
	if !present || c.err != nil {
		return
	}
	if c.reading() {
		*field = new(T)
	}
	part(*field, c)
}

// words codes numbers from low to high, packed into one byte field.
func words[T ~uint32](c *coder, field *[]T, low, high uint32) {
	var packed []byte
	if !c.reading() {
		packed = make([]byte, 0, 4*len(*field))
		for _, word := range *field {
			packed = binary.LittleEndian.AppendUint32(packed, uint32(word))
		}
	}
	blob(c, &packed)
	c.require(len(packed)%4 == 0, "a packed field is cut short")
	if !c.reading() || c.err != nil || len(packed) == 0 {
		return
	}
	*field = make([]T, len(packed)/4)
	for i := range *field {
		word := binary.LittleEndian.Uint32(packed[4*i:])
		c.require(low <= word && word <= high, "a literal or variable lies outside the base")
		(*field)[i] = T(word)
	}
}

func (c *coder) lits(field *[]cnf.Lit) { words(c, field, 2, uint32(cnf.Var(c.vars).Neg())) }

func (c *coder) variables(field *[]cnf.Var) { words(c, field, 1, uint32(c.vars)) }

func (c *coder) formula(field *cnf.Formula) {
	words(c, &field.Lits, 0, uint32(cnf.Var(c.vars).Neg()))
	if !c.reading() {
		return
	}
	field.Vars = c.vars
	for i, l := range field.Lits {
		c.require(l != 1, "a literal has variable 0")
		c.require(l == 0 || i < len(field.Lits)-1, "a clause is not closed")
	}
}

// clauses codes clauses as one byte field of varints: for each its size, its glue and style, its sender and its literals.
func (c *coder) clauses(field *[]Clause) {
	const styleValues = shared.Styles + 1
	var packed []byte
	for _, clause := range *field {
		for _, head := range [...]uint64{uint64(len(clause.Lits)), uint64(clause.Glue)*styleValues + uint64(clause.Style), uint64(clause.From)} {
			packed = binary.AppendUvarint(packed, head)
		}
		for _, l := range clause.Lits {
			packed = binary.AppendUvarint(packed, uint64(l))
		}
	}
	blob(c, &packed)
	if !c.reading() {
		return
	}
	next := func(low, high uint64) uint64 {
		value, size := binary.Uvarint(packed)
		c.require(size > 0 && low <= value && value <= high, "a shared clause is cut short or lies outside the base")
		if c.err != nil {
			return 0
		}
		packed = packed[size:]
		return value
	}
	all := make([]cnf.Lit, 0, len(packed))
	for len(packed) > 0 && c.err == nil {
		size, quality := int(next(1, uint64(len(packed)))), next(0, math.MaxUint8*styleValues+shared.Styles)
		clause := Clause{Glue: uint8(quality / styleValues), Style: shared.Style(quality % styleValues), From: ID(next(0, math.MaxUint32))}
		for range size {
			all = append(all, cnf.Lit(next(2, uint64(cnf.Var(c.vars).Neg()))))
		}
		clause.Lits = all[len(all)-size : len(all) : len(all)]
		*field = append(*field, clause)
	}
}
