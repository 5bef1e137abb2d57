; A missing check, where the trace to the error has to put an array of records together again.
; expect: infeasible
(set-logic HORN)
(declare-datatype Account ((account (paid Int) (taken Int))))
(define-sort Book () (Array Int Account))
(declare-fun bank (Book) Bool)
(assert (bank ((as const Book) (account 5 0))))
(assert (forall ((b Book) (p Int) (x Int))
  (let ((old (select b p)))
    (=> (and (bank b) (<= 0 x (paid old))) (bank (store b p (account (paid old) (+ (taken old) x))))))))
(assert (forall ((b Book) (p Int)) (=> (bank b) (<= (taken (select b p)) (paid (select b p))))))
(check-sat)
