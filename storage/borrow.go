package storage

// lenderShift is where a borrowed run's ID has the number of the store that lends it, from 1.
const lenderShift = 48

// Borrow is for this module's readers. It changes runs of another store so that they can be read through
// this one, for as long as that stays open. [Store.Remove] passes over them.
func (s *Store) Borrow(lender *Store, runs ...*Run) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lenders = append(s.lenders, lender)
	for _, run := range runs {
		run.ID |= uint64(len(s.lenders)) << lenderShift
	}
}

// openBorrowed reads with this store's decoders, whose memory has been paid for.
func (s *Store) openBorrowed(run Run) (*Reader, error) {
	s.mu.Lock()
	lender := s.lenders[run.ID>>lenderShift-1]
	s.mu.Unlock()
	run.ID &= 1<<lenderShift - 1
	r, err := lender.Open(run)
	if err == nil {
		r.decoders = s.decoders
	}
	return r, err
}
