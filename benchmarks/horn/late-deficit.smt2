; Eighty transfers, each from and to the account that a table names, can leave the first account short. The
; failure is too deep to unroll, and a random run finds it.
; expect: infeasible
(set-logic HORN)
(declare-fun bank ((Array Int Int) (Array Int Int) (Array Int Int) Int) Bool)
(assert
  (forall ((cash (Array Int Int)) (from (Array Int Int)) (to (Array Int Int))) (bank (store cash 0 12) from to 0)))
(assert
  (forall ((cash (Array Int Int)) (from (Array Int Int)) (to (Array Int Int)) (i Int))
    (let ((less (store cash (select from i) (- (select cash (select from i)) 1))))
      (=> (and (bank cash from to i) (< i 80))
          (bank (store less (select to i) (+ (select less (select to i)) 1)) from to (+ i 1))))))
(assert
  (forall ((cash (Array Int Int)) (from (Array Int Int)) (to (Array Int Int)) (i Int))
    (=> (and (bank cash from to i) (>= i 80)) (>= (select cash 0) 0))))
(check-sat)
