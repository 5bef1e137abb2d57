; In the style of RustHorn: a mutable borrow is a pair of a current and a final value, and an option holds the best.
; expect: solved
(set-logic HORN)
(declare-datatypes ((Mut 1) (Option 1)) ((par (T) ((mut (now T) (final T)))) (par (T) ((none) (some (value T))))))
(declare-fun raise ((Mut Int) Int) Bool)
(declare-fun best ((Option Int) Int) Bool)
(assert (forall ((m (Mut Int)) (n Int)) (=> (and (<= n 0) (= (final m) (now m))) (raise m n))))
(assert (forall ((m (Mut Int)) (n Int)) (=> (and (> n 0) (raise (mut (+ (now m) 1) (final m)) (- n 1))) (raise m n))))
(assert (best (as none (Option Int)) 0))
(assert (forall ((o (Option Int)) (x Int) (y Int) (n Int))
  (=> (and (best o x) (raise (mut x y) n)) (best (some y) y))))
(assert (forall ((o (Option Int)) (x Int)) (=> (best o x) (match o ((none true) ((some v) (>= v 0)))))))
(check-sat)
