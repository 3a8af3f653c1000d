C     The handbook's first fit, through the Fortran level. Build it with
C         gfortran gas.f $(netlib-loess config --libs)
      PROGRAM GAS
      INTEGER N, D, NVMAX, LIV, LV
      PARAMETER (N = 22, D = 1, NVMAX = 200)
      PARAMETER (LIV = 50 + (2**D + 4)*NVMAX + 2*N)
      PARAMETER (LV = 50 + (3*D + 3)*NVMAX + 6*N)
      INTEGER IV(LIV), I
      DOUBLE PRECISION V(LV), E(N), NOX(N), W(N), DIAG(N), FIT(N)
      DOUBLE PRECISION Z(3), S(3), SPAN, TRACE, DELTA1, DELTA2, RSS
      DATA E /0.831D0, 1.045D0, 1.021D0, 0.97D0, 0.825D0, 0.891D0,
     &   0.71D0, 0.801D0, 1.074D0, 1.148D0, 1D0, 0.928D0, 0.767D0,
     &   0.701D0, 0.807D0, 0.902D0, 0.997D0, 1.224D0, 1.089D0, 0.973D0,
     &   0.98D0, 0.665D0/
      DATA NOX /4.818D0, 2.849D0, 3.275D0, 4.691D0, 4.255D0, 5.064D0,
     &   2.118D0, 4.602D0, 2.286D0, 0.97D0, 3.965D0, 5.344D0, 3.834D0,
     &   1.99D0, 5.199D0, 5.283D0, 3.752D0, 0.537D0, 1.64D0, 5.055D0,
     &   4.937D0, 1.561D0/
      DATA W /N*1D0/, Z /0.8D0, 0.9D0, 1D0/
C
      SPAN = 2D0/3D0
      CALL LOWESD(106, IV, LIV, LV, V, D, N, SPAN, 2, NVMAX, .FALSE.)
      V(2) = SPAN*0.2D0
      CALL LOWESB(E, NOX, W, DIAG, .TRUE., IV, LIV, LV, V)
      CALL LOWESE(IV, LIV, LV, V, N, E, FIT)
      CALL LOWESE(IV, LIV, LV, V, 3, Z, S)
C
      TRACE = 0
      RSS = 0
      DO 10 I = 1, N
         TRACE = TRACE + DIAG(I)
         RSS = RSS + (NOX(I) - FIT(I))**2
   10 CONTINUE
      CALL LOWESA(TRACE, N, D, 3, IV(30), DELTA1, DELTA2)
      WRITE (*, 20) DELTA1 + 2*TRACE - N, SQRT(RSS/DELTA1), S
   20 FORMAT ('Equivalent Number of Parameters:', F4.1 /
     &        'Residual Standard Error:', F7.4 / 3F8.5)
      END
